// Undo and redo, of the whole document but for what is merely in sight.

import { dropUnusedFiles } from "./work.js";

const MOST_STEPS = 100;
const MOST_CHARACTERS = 2_000_000;

const snapshot = ({ view, ...rest }) => JSON.stringify(rest);

/** `past` and `future` are of JSON text, with the nearest step last. */
export class History {
  past = [];
  future = [];
  #gesture = null;

  constructor(work) {
    this.work = work;
  }

  /** Applies an edit, and says if it changed anything. One gesture's edits are one step. */
  change(edit, gesture = null) {
    const before = snapshot(this.work);
    edit(this.work);
    dropUnusedFiles(this.work);
    if (snapshot(this.work) === before) return false;
    if (gesture === null || gesture !== this.#gesture) {
      this.past = [...this.past.slice(1 - MOST_STEPS), before];
      this.future = [];
      let size = this.past.reduce((sum, step) => sum + step.length, 0);
      while (size > MOST_CHARACTERS && this.past.length > 1) size -= this.past.shift().length;
    }
    this.#gesture = gesture;
    return true;
  }

  endGesture() {
    this.#gesture = null;
  }

  /** Goes one step from the `past` or the `future` to the other, if there is one. */
  travel(from, to) {
    if (!this[from].length) return false;
    const { load } = this.work.settings;
    this[to].push(snapshot(this.work));
    Object.assign(this.work, JSON.parse(this[from].pop()));
    if (load !== this.work.settings.load) {
      delete this.work.view.span;
      delete this.work.view.port;
    }
    this.endGesture();
    return true;
  }
}
