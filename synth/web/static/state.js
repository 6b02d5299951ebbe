// This tab's work, and who is told when it changes.

import { History } from "./history.js";
import { antennaOf, blank } from "./work.js";

export const work = blank();
export const history = new History(work);
const listeners = [];

/** A listener is told why: a gesture's name, "antenna", "view", "end" of a gesture, or null. */
export const onChange = (listener) => listeners.push(listener);
export const isGesture = (why) => why === "slider" || why === "band";

export function announce(why = null) {
  for (const listener of listeners) listener(why);
}

/** Applies an edit as one step to undo, or as part of a named gesture such as a drag. */
export function change(edit, why = null) {
  const antenna = antennaOf(work.settings.load);
  if (!history.change(edit, isGesture(why) ? why : null)) return;
  announce(antenna === antennaOf(work.settings.load) ? why : "antenna");
}

export function endGesture() {
  history.endGesture();
  announce("end");
}

/** Changes what is in sight, which is no step to undo. */
export function look(fields) {
  Object.assign(work.view, fields);
  announce("view");
}

export function travel(from, to) {
  if (history.travel(from, to)) announce();
}
