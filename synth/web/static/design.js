// The design on show: asks for it when the work changes, and puts the server's pieces in place.

import { ask, busyWith, Lane } from "./api.js";
import { $, markRow, onRow, setHtml } from "./dom.js";
import { nameFields, report } from "./messages.js";
import { setReadouts } from "./smith.js";
import { change, isGesture, look, onChange, work } from "./state.js";
import { chooseRow, showRow } from "./work.js";

const PIECES = [
  ...["head", "warnings", "learnt", "schematic", "vswr", "smith", "efficiency"],
  ...["alternatives", "circuit", "particulars", "notes"],
];
const DOING = { hand: "Simulating", archive: "Simulating", bench: "Fitting the sweeps" };
const REST = 200; // ms after a gesture's last step, at which what can wait is drawn
const lane = new Lane();
const listeners = [];
let asked = null;
let answered = null;
let moving = null; // the gesture whose request is under way

/** What the server last said in full. Null while there is no design. */
export let shown = null;
/** A listener is told whether the parts' controls are to be made anew. */
export const onShown = (listener) => listeners.push(listener);

/** All that the design depends on. */
export function designKey() {
  const { settings, files, search, mode, archive, row, parts, context, before } = work;
  const builds = mode === "bench" ? work.builds.filter((each) => each.built && each.measured) : [];
  const isOfFront = archive === work.found?.archive;
  const own = { settings, files, search, mode, archive, row, parts, context, before };
  return JSON.stringify([own, builds, isOfFront]);
}
const key = () => JSON.stringify([designKey(), work.earlier, work.view.port, work.view.fold]);

/** Whether `shown` is of the work as it now is. */
export const isCurrent = () => shown !== null && answered === designKey();
export const tuningOnShow = () => (isCurrent() ? (shown.tuning ?? null) : null);

function draw(view, isMoving) {
  for (const name of PIECES.filter((each) => each !== "particulars" || !isMoving)) {
    if (setHtml($(name), view.html[name])) nameFields($(name));
  }
  $("others").hidden = !view.html.alternatives;
  $("plots").hidden = $("fold").hidden = !view.html.vswr;
  $("plots").classList.toggle("ports", $("vswr").children.length > 1);
  $("design").classList.toggle("by-hand", work.mode === "hand");
  $("design").hidden = false;
  markRow($("alternatives"), view.row);
  setReadouts(view.readouts ?? []);
}

function showErrors(answer) {
  const place = report("design", answer, work.mode === "bench" ? "bench-error" : "error");
  const error = $("design").hidden
    ? answer.error
    : `the design below is out of date: ${answer.error}`;
  report("stale", answer.error && place.id !== "error" ? { error } : null);
  $("design").classList.toggle("stale", !answer.done);
}

function finish(view, isNew) {
  shown = view;
  $("design").setAttribute("aria-busy", false);
  for (const listener of listeners) listener(isNew);
}

/** During a `gesture`, only what moves is drawn. `after` is the one that has come to rest. */
async function request(gesture = null, after = null) {
  const [wanted, design] = [key(), designKey()];
  [asked, moving] = [wanted, gesture];
  if (!after) $("design").setAttribute("aria-busy", true);
  // What is below the head, a slider perhaps, must not jump when the verdict goes.
  $("head").style.minHeight = gesture || after === "slider" ? `${$("head").offsetHeight}px` : "";
  const more = { controls: !gesture, moving: Boolean(gesture) };
  const answer = await lane.ask("design", work, more, { doing: DOING[work.mode] ?? "Searching" });
  if (!answer) return;
  showErrors(answer);
  if (answer.done) draw(answer.done, Boolean(gesture));
  if (!gesture) {
    answered = design;
    return finish(answer.done ?? null, after !== "slider");
  }
  // A gesture's requests are not cancelled, or the curves would stand still for as long as it moves.
  if (key() !== wanted) return request(gesture);
  $("design").setAttribute("aria-busy", false);
  await busyWith(new Promise((resolve) => setTimeout(resolve, REST)));
  if (asked === wanted && moving && !lane.isBusy) await request(null, gesture);
}

function refresh(why) {
  const { load, bands } = work.settings;
  $("fold").open = Boolean(work.view.fold);
  if (work.mode !== "archive" && ((load === undefined && work.mode !== "bench") || !bands)) {
    lane.cancel();
    asked = null;
    $("design").hidden = true;
    report("design");
    report("stale");
    return finish(null, true);
  }
  if (key() === asked) return;
  if (moving && lane.isBusy && (why === moving || why === "end")) {
    return $("design").setAttribute("aria-busy", true);
  }
  request(isGesture(why) ? why : null);
}

/** Shows a row of an archive, which may have a band or settings of its own. */
export async function pickRow(archive, row) {
  const before = designKey();
  const answer = await ask("pick", { ...work, archive, row });
  report("pick", answer);
  if (answer.done && before === designKey())
    change((own) => showRow(own, archive, row, answer.done));
}

onRow($("alternatives"), (row) =>
  work.mode === "archive" ? pickRow(work.archive, row) : change((own) => chooseRow(own, row)),
);
$("fold").ontoggle = () =>
  $("fold").open === Boolean(work.view.fold) || look({ fold: $("fold").open });
onChange(refresh);
