// The trade-offs: finds a front, shows the one that the work has, and says when it is out of date.

import { ask, Lane, newName, told } from "./api.js";
import { pickRow } from "./design.js";
import { $, markRow, onRow, setHtml } from "./dom.js";
import { nameFields, report } from "./messages.js";
import { change, isGesture, onChange, work } from "./state.js";
import { frontInputs, isFromFront, isFrontCurrent, setFound } from "./work.js";

const [search, reading] = [new Lane(), new Lane()];
let stored = { key: null, html: "" };
let run = null; // the `job` under way, and the `html` of its front so far

const isCurrent = () => isFrontCurrent(work, told.notForFronts);

// Its text names the settings that it was found without.
const keyOf = (found) =>
  found &&
  [found.archive, told.notForFronts.filter((name) => name in found.inputs.settings)].join();

async function read() {
  const isSame = work.found && stored.key?.startsWith(work.found.archive);
  stored = { key: keyOf(work.found), html: isSame ? stored.html : "" };
  report("front-view");
  if (!work.found) return reading.cancel();
  const answer = await reading.ask("front-view", work, {}, {});
  if (!answer) return;
  report("front-view", answer, "front-error");
  stored.html = answer.done?.html ?? "";
  draw();
}

function draw() {
  if (stored.key !== keyOf(work.found)) read();
  const isStale = Boolean(work.found) && !run?.html && !isCurrent();
  if (setHtml($("front-view"), run?.html ?? stored.html)) nameFields($("front-view"));
  markRow($("front-view"), isFromFront(work) && !run?.html ? work.row : 0);
  $("front-view").classList.toggle("stale", isStale);
  $("front-view").inert = isStale || Boolean(run?.html);
  $("front-stale").hidden = !isStale || Boolean(run);
  $("front-start").disabled = Boolean(run);
  $("front-start").textContent = work.found ? "Find the trade-offs again" : "Find the trade-offs";
  $("front-cancel").hidden = $("front-progress").hidden = !run;
}

$("front-start").onclick = async () => {
  const [inputs, own] = [frontInputs(work), { job: newName() }];
  const onNews = (news) => {
    if (news.label) $("front-progress").value = news.share;
    if (!news.front) return;
    own.html = news.front;
    draw();
  };
  run = own;
  $("front-progress").removeAttribute("value");
  report("front");
  draw();
  $("front-cancel").focus();
  const answer = await search.ask(
    "front",
    inputs,
    { job: own.job },
    { doing: "Trade-offs", onNews },
  );
  const hadFocus = [$("front-cancel"), document.body].includes(document.activeElement);
  run = null;
  report("front", answer, "front-error", "front");
  if (answer?.done) {
    // Its last points stay in sight until the stored front has been read.
    const found = { ...answer.done, inputs, picked: [] };
    const reply = await ask("front-view", { found });
    stored = { key: reply.done && keyOf(found), html: reply.done?.html ?? "" };
    change((each) => setFound(each, answer.done.archive, inputs));
  }
  draw();
  if (hadFocus) $("front-start").focus({ preventScroll: true });
};

// The points so far are kept, but never in place of a whole front that still holds.
$("front-cancel").onclick = () =>
  run?.html && !isCurrent() ? ask("stop", {}, { job: run.job }) : search.cancel();

onRow($("front-view"), (row) => $("front-view").inert || pickRow(work.found.archive, row));
let antenna;
onChange((why) => {
  if (antenna !== work.settings.load) {
    search.cancel();
    report("front");
  }
  antenna = work.settings.load;
  if (!isGesture(why)) draw();
});
