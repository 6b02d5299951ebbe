// Starts the page, and has what belongs to no one part of it: the tabs, and undo.

import "./design.js";
import "./antenna.js";
import "./bench.js";
import "./dropping.js";
import "./front.js";
import "./saving.js";
import "./tuning.js";
import { busyWith } from "./api.js";
import { onShown } from "./design.js";
import { $, all } from "./dom.js";
import { restore } from "./keeping.js";
import { announce, history, look, onChange, travel, work } from "./state.js";

const tabs = all("[role=tab]");
const panelOf = (tab) => tab.getAttribute("aria-controls");
let antenna = null;

function draw() {
  for (const tab of tabs) {
    const isChosen = panelOf(tab) === (work.view.tab ?? "tune");
    tab.setAttribute("aria-selected", isChosen);
    tab.tabIndex = isChosen ? 0 : -1;
    $(panelOf(tab)).hidden = !isChosen;
  }
  $("tools").hidden =
    $("design").hidden && work.mode === "search" && !work.found && !work.builds.length;
  $("undo").disabled = !history.past.length;
  $("redo").disabled = !history.future.length;
  if (antenna === work.settings.load) return;
  antenna = work.settings.load;
  $("examples").open = $("kept").open = antenna === undefined && work.mode !== "archive";
}

for (const [place, tab] of tabs.entries()) {
  tab.onclick = () => look({ tab: panelOf(tab) });
  tab.onkeydown = (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!step) return;
    const next = tabs.at((place + step) % tabs.length);
    look({ tab: panelOf(next) });
    next.focus();
  };
}

$("undo").onclick = () => travel("past", "future");
$("redo").onclick = () => travel("future", "past");
addEventListener("keydown", (event) => {
  if (event.key === "Enter" && !event.shiftKey && event.target.matches("textarea")) {
    event.preventDefault(); // as in any other field, it applies the text
    event.target.dispatchEvent(new Event("change"));
  }
  const key = event.key?.toLowerCase();
  const isText = event.target.matches("input:not([type]), textarea"); // it has an undo of its own
  if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || isText) return;
  event.preventDefault();
  $(key === "y" || event.shiftKey ? "redo" : "undo").click();
});
onChange(draw);
onShown(draw);
await busyWith(restore());
announce();
