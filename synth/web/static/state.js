// All that this tab has done. It lives in the tab's own storage, so a reload loses nothing.

const MOST_UNDONE = 100;
const PREFIX = `${new URL(import.meta.url).pathname.split("/")[1]}:`;

// The fields of the server's `Screen`.
const BLANK = {
  settings: {},
  files: {},
  search: "build",
  mode: "search",
  row: 0,
  parts: [],
  context: {},
  builds: [],
  archive: "",
  front: {},
  earlier: [],
  changed: "",
};

export function recall(name, usual) {
  try {
    return JSON.parse(sessionStorage.getItem(PREFIX + name)) ?? usual;
  } catch {
    return usual;
  }
}

export function remember(name, value) {
  try {
    sessionStorage.setItem(PREFIX + name, JSON.stringify(value));
  } catch {
    sessionStorage.removeItem(`${PREFIX}history`); // the storage is full, and this matters least
  }
}

export const screen = recall("screen", structuredClone(BLANK));
export const history = recall("history", { past: [], future: [] });
const listeners = [];
let gesture = null;

export const onChange = (listener) => listeners.push(listener);
export const blank = () => structuredClone(BLANK);

/** `why` is the gesture under way, if any. */
export function announce(why = null) {
  remember("screen", screen);
  for (const listener of listeners) listener(why);
}

/** Applies an edit. All the edits of one named gesture, such as a drag, are undone together. */
export function change(edit, name = null) {
  const before = JSON.stringify(screen);
  edit(screen);
  if (JSON.stringify(screen) === before) return;
  if (name === null || name !== gesture) {
    history.past = [...history.past.slice(-MOST_UNDONE), before];
    history.future = [];
    remember("history", history);
  }
  gesture = name;
  announce(name);
}

export function endGesture() {
  gesture = null;
}

/** For what the server found, which is no step of the user's. */
export function adopt(fields) {
  Object.assign(screen, fields);
  remember("screen", screen);
}

export function travel(from, to) {
  if (!history[from].length) return;
  history[to].push(JSON.stringify(screen));
  Object.assign(screen, JSON.parse(history[from].pop()));
  remember("history", history);
  endGesture();
  announce();
}

let hold = () => {};

/** The callback puts the design on show under the user's hand, with its very parts. */
export const onHold = (callback) => (hold = callback);

/** Sets one setting. A network made by hand outlasts any but another antenna or band. */
export function setSetting(own, name, value) {
  const isLayout = [
    "load",
    "family",
    "parts",
    "circuit",
    "tuner",
    "require",
    "traps",
    "pads",
    "board",
  ].includes(name);
  // A kit's coils grow with the power, but those that the user has chosen must stay as they are.
  if (!isLayout && (own.mode === "archive" || (own.mode === "hand" && name === "power")))
    hold(own, name === "power");
  if (value === undefined) delete own.settings[name];
  else own.settings[name] = value;
  delete own.context[name];
  own.changed = name;
  const isOver = isLayout || own.mode === "archive" || (name === "bands" && own.mode === "hand");
  if (own.mode === "search" || (isOver && (own.mode !== "bench" || name === "load"))) toSearch(own);
  if (name === "load") Object.assign(own, { builds: [], earlier: [] });
}

export function toSearch(own) {
  Object.assign(own, { mode: "search", row: 0, parts: [], context: {} });
}
