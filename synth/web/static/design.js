// The design on show: asks for it when the screen changes, and puts the server's pieces in place.

import { Lane, report } from "./api.js";
import { $, keepingFocus, markRow, onRow } from "./dom.js";
import { setReadouts } from "./smith.js";
import { adopt, change, onChange, recall, remember, screen } from "./state.js";

const PIECES = [
  "head",
  "warnings",
  "learnt",
  "schematic",
  "vswr",
  "smith",
  "efficiency",
  "alternatives",
  "circuit",
  "particulars",
  "notes",
];
const PAUSE = 60; // ms for which a dragged band must rest
const REST = 200; // ms after a slider's last step, at which what can wait is drawn
const lane = new Lane();
const listeners = [];
const drawn = {};
let asked = null;
let isSliding = false;
let timer;

/** What the server last said: its `tuning`, and the `elements`. Null while there is no design. */
export let shown = null;
export const onShown = (listener) => listeners.push(listener);

/** Locks matter only to a solve, and the front's settings not at all. */
function key() {
  const { changed, front, parts, ...rest } = screen;
  const own =
    screen.mode === "solved"
      ? parts.map((part) => (part.locked ? part : [part.free, part.pad]))
      : parts.map((part) => [part.pieces, part.pad, Boolean(part.saved)]);
  return JSON.stringify([rest, own, $("fold").open]);
}

function draw(view, sliding) {
  for (const name of PIECES) {
    const html = view.html[name] ?? "";
    if (name === "particulars" && sliding) continue;
    if (drawn[name] !== html) keepingFocus($(name), () => ($(name).innerHTML = drawn[name] = html));
  }
  $("others").hidden = !view.html.alternatives;
  $("plots").hidden = $("fold").hidden = !view.html.vswr;
  markRow($("alternatives"), view.row);
  setReadouts(view.readouts ?? []);
}

function finish(view, hasControls) {
  $("design").setAttribute("aria-busy", false);
  // A slider's controls outlast a value that is refused, so that it can be moved back.
  if (hasControls) shown = view;
  else if (view) shown = { ...shown, elements: view.elements };
  for (const listener of listeners) listener(hasControls);
}

async function request(gesture) {
  const wanted = (asked = key());
  const sliding = gesture === "slider";
  const controls = !(isSliding = sliding || gesture === "rest");
  if (gesture !== "rest") $("design").setAttribute("aria-busy", true);
  const doing =
    screen.mode === "hand"
      ? "Simulating"
      : screen.mode === "bench"
        ? "Fitting the sweeps"
        : "Searching";
  const answer = await lane.ask(
    "design",
    screen,
    { controls, sliding, particulars: $("fold").open && !sliding },
    { doing },
  );
  if (!answer) return;
  const place = report("design", answer, screen.mode === "bench" ? "bench-error" : "error");
  const isBeside = answer.error && place.id !== "error";
  report(
    "stale",
    isBeside
      ? {
          error:
            shown === null && $("design").hidden
              ? answer.error
              : `the design below is out of date: ${answer.error}`,
        }
      : null,
  );
  $("design").classList.toggle("stale", !answer.done);
  if (answer.done) {
    $("design").hidden = false;
    $("design").classList.toggle("by-hand", screen.mode === "hand");
    draw(answer.done, sliding);
    if (answer.done.restored) {
      adopt(answer.done.restored);
      asked = key();
    }
    // A front's parts come as JSON. Where text gives the same ones, it makes a shorter command.
    const plain = screen.mode === "hand" && key() === wanted && answer.done.tuning?.parts;
    const count = (parts) => parts.filter((part) => part.saved).length;
    if (plain && count(plain) < count(screen.parts)) {
      adopt({
        parts: structuredClone(plain).map((part, place) => ({
          ...part,
          locked: screen.parts[place]?.locked ?? false,
        })),
      });
      return request();
    }
  }
  // A slider's requests are not cancelled, or the curves would stand still for as long as it moves.
  if (isSliding && key() !== wanted) return request("slider");
  finish(answer.done ?? null, controls);
  if (sliding && answer.done) timer = setTimeout(request, REST, "rest");
}

export function refreshDesign(gesture = null) {
  const { load, bands } = screen.settings;
  if (screen.mode !== "archive" && (load === undefined || bands === undefined)) {
    clearTimeout(timer);
    lane.cancel();
    asked = null;
    $("design").hidden = true;
    report("design");
    report("stale");
    return finish(null, true);
  }
  if (key() === asked && gesture !== "band") return;
  clearTimeout(timer);
  if (gesture === "slider" && isSliding && lane.isBusy)
    return $("design").setAttribute("aria-busy", true);
  if (gesture !== "band" || !lane.isBusy) return request(gesture);
  timer = setTimeout(request, PAUSE);
}

onRow($("alternatives"), (row) => change((own) => (own.row = row)));
$("fold").open = recall("fold", false);
$("fold").ontoggle = () => {
  remember("fold", $("fold").open);
  refreshDesign();
};
onChange(refreshDesign);
