// Starts the page, and has what belongs to no one part of it: tabs, undo and dropped files.

import { refreshAntenna } from "./antenna.js";
import { takeBuild } from "./bench.js";
import { onShown, shown } from "./design.js";
import { $, all } from "./dom.js";
import { fillForm, takeFiles } from "./form.js";
import "./front.js";
import { refreshSaving } from "./saving.js";
import { announce, history, onChange, recall, remember, screen, travel } from "./state.js";
import "./tuning.js";

const tabs = all("[role=tab]");

function openTab(chosen) {
  for (const tab of tabs) {
    tab.setAttribute("aria-selected", tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    $(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
  remember("tab", chosen.id);
  refreshSaving();
}

tabs.forEach((tab, place) => {
  tab.onclick = () => openTab(tab);
  tab.onkeydown = (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!step) return;
    const next = tabs.at((place + step) % tabs.length);
    openTab(next);
    next.focus();
  };
});

$("undo").onclick = () => travel("past", "future");
$("redo").onclick = () => travel("future", "past");
addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  // Text has an undo of its own.
  if (
    !(event.ctrlKey || event.metaKey) ||
    !["z", "y"].includes(key) ||
    event.target.matches("input:not([type]), textarea")
  )
    return;
  event.preventDefault();
  $(key === "y" || event.shiftKey ? "redo" : "undo").click();
});

const hasFiles = (event) => event.dataTransfer.types.includes("Files");
addEventListener("dragover", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener(
  "dragleave",
  (event) => event.relatedTarget || document.body.classList.remove("dropping"),
);
addEventListener("drop", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.remove("dropping");
  const files = [...event.dataTransfer.files];
  const own = event.target.closest(".field")?.querySelector("[data-upload]");
  if (own) return takeFiles($(own.dataset.upload), own.dataset.holds, files);
  // With the bench open, a sweep is a build's wherever it falls, or a near miss would be a new antenna.
  const isBuild = !$("tools").hidden && !$("bench").hidden && !/\.zip$/i.test(files[0]?.name);
  return isBuild ? takeBuild(files) : takeFiles($("settings-load"), "load", files);
});

onChange(() => {
  $("undo").disabled = !history.past.length;
  $("redo").disabled = !history.future.length;
});
onShown((hasControls) => {
  const wasHidden = $("tools").hidden;
  $("tools").hidden = $("design").hidden && screen.mode === "search";
  if (wasHidden) refreshSaving();
  if (hasControls && shown?.restored) {
    fillForm();
    refreshAntenna();
  }
});
let antenna = screen.settings.load;
$("examples").open = antenna === undefined;
onChange(() => {
  if (antenna !== screen.settings.load)
    $("examples").open =
      (antenna = screen.settings.load) === undefined && screen.mode !== "archive";
});
openTab($(recall("tab", "tab-tune")));
announce();
