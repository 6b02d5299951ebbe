// The one document that holds all of a tab's work, and what each step of the user's does to it.
// Nothing here knows of the browser. The server's `Work` says what each field means.

const BLANK = {
  settings: {},
  files: {},
  search: "build",
  mode: "search",
  archive: "",
  row: 0,
  parts: [],
  context: {},
  locks: [],
  before: {},
  builds: [],
  ticked: [],
  front: {},
  found: null,
  aside: null,
  earlier: [],
  changed: "",
  view: {},
};
// A change to one of these asks for another layout, so a network in hand does not outlast it.
const LAYOUT = [
  ...["family", "parts", "circuit", "tuner", "require", "traps", "pads", "board"],
  ...["aperture", "bridge", "balanced", "differential"],
];
// They say how one file is read, and mean nothing for the next.
const OF_ONE_FILE = ["load", "port", "symbol", "columns", "reference", "sheet"];

export const blank = () => structuredClone(BLANK);

const sorted = (_, value) =>
  value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value;
export const same = (a, b) => JSON.stringify(a, sorted) === JSON.stringify(b, sorted);

const without = (table, names) =>
  Object.fromEntries(Object.entries(table).filter(([name]) => !names.includes(name)));

/** Those of the files whose names stand somewhere in the values. */
function filesIn(files, ...values) {
  const text = JSON.stringify(values);
  const isNamed = ([name]) => text.includes(JSON.stringify(name).slice(1, -1));
  return Object.fromEntries(Object.entries(files).filter(isNamed));
}

export function dropUnusedFiles(work) {
  work.files = filesIn(work.files, work.settings, work.context, work.builds, work.front);
}

export function toSearch(work) {
  const { mode, archive, row, parts, context, locks, before } = blank();
  Object.assign(work, { mode, archive, row, parts, context, locks, before });
}

/** An archive's design is of the files as they were, so it does not outlast a new one. */
export function addFiles(work, keys) {
  const isNew = Object.entries(keys).some(([name, key]) => (work.files[name] ?? key) !== key);
  if (isNew && work.mode === "archive") toSearch(work);
  Object.assign(work.files, keys);
}

/** Puts parts under the user's hand. `tuning` is what the server said of the design on show. */
export function takeInHand(work, tuning, parts, mode = "hand") {
  Object.assign(work, {
    mode,
    archive: "",
    row: 0,
    parts: parts.map((part) => ({
      ...structuredClone(part),
      locked: mode === "solved" && part.locked,
    })),
    locks: parts.flatMap((part, place) => (part.locked ? [place] : [])),
    context: { ...tuning.context },
    files: { ...work.files, ...tuning.files },
    before: tuning.before,
    changed: "",
  });
}

export const withLocks = (work, parts) =>
  parts.map((part, place) => ({ ...part, locked: work.locks.includes(place) }));

export function setLock(work, place, isLocked) {
  const others = work.locks.filter((each) => each !== place);
  work.locks = isLocked ? [...others, place].sort((a, b) => a - b) : others;
}

export function chooseRow(work, row) {
  if (row === (work.row || 1)) return;
  work.row = row;
  if (work.mode !== "solved") work.locks = [];
}

export const isFromFront = (work) =>
  work.mode === "archive" && work.archive === work.found?.archive;

function put(table, name, value) {
  if (value === undefined) delete table[name];
  else table[name] = value;
}

/** Sets one setting. A network in hand or from an archive outlasts any but a band or a layout. */
export function setSetting(work, name, value, tuning = null) {
  if (same(work.settings[name], value)) return;
  if (name === "load") return useAntenna(work, value);
  const isOver = LAYOUT.includes(name) || (name === "bands" && work.mode !== "solved");
  const isGoal = name === "vswr" && isFromFront(work);
  const isLeft = work.mode === "archive" && !isGoal;
  if (tuning && !isOver && (isLeft || (work.mode === "hand" && name === "power"))) {
    // A kit's coils grow with the power, but those that the user has chosen must stay as they are.
    const wound = (part, place) => ({ ...part, winding: tuning.controls[place].winding });
    takeInHand(
      work,
      tuning,
      withLocks(work, name === "power" ? tuning.parts.map(wound) : tuning.parts),
    );
  } else if (work.mode === "search" || isLeft || (isOver && work.mode !== "bench")) {
    toSearch(work);
  }
  put(work.settings, name, value);
  delete work.context[name];
  if (name === "bands") delete work.front.center;
  work.changed = name;
}

export function setFrontSetting(work, name, value) {
  put(work.front, name, value);
}

/** What stays the same while one antenna is adjusted: a model's name, or that it is in ohms. */
export function antennaOf(load = "") {
  const text = String(load).trim();
  if (/^[-+\d.\sjiek]+(ohms?|Ω)?$/i.test(text)) return "ohms";
  return /^[a-z_-]+:[a-z_]+=/i.test(text) ? text.split(":")[0] : text;
}

/** Starts anew, with the last antenna's settings put aside. */
export function startWith(work, fields) {
  const settings = without(work.settings, OF_ONE_FILE);
  const own = { settings, files: filesIn(work.files, settings), search: work.search, front: {} };
  const aside = Object.keys(settings).length ? own : work.aside;
  const view = without(work.view, ["span", "port"]);
  Object.assign(work, blank(), { aside, view }, structuredClone(fields));
}

/** Takes an antenna, with its file's key if it has one. Another than the last starts anew. */
export function useAntenna(work, load, key = null) {
  const [last, files] = [work.settings.load, key ? { [load]: key } : {}];
  if (last === load && same(work.files, { ...work.files, ...files })) return;
  if (last !== undefined && antennaOf(last) !== antennaOf(load)) {
    startWith(work, { files: filesIn(work.files, load) });
  } else if (last !== load) {
    Object.assign(work, { builds: [], ticked: [], earlier: [] });
  }
  toSearch(work);
  put(work.settings, "load", load);
  Object.assign(work.files, files);
  work.changed = "load";
}

/** What has been set for this antenna since stays. */
export function bringBack(work) {
  const { settings, files, search } = work.aside;
  toSearch(work);
  work.settings = { ...settings, ...work.settings };
  Object.assign(work, { files: { ...files, ...work.files }, search, aside: null });
}

export function clearSettings(work, names) {
  work.settings = without(work.settings, names);
  work.search = "build";
  toSearch(work);
}

/** Whether a kind of job, as the server describes one, is in force. */
export function isInForce(work, { fields: [name], choices }) {
  const values = [work.settings[name] ?? []].flat();
  const own = choices[name]?.length ? choices[name] : null;
  return own ? values.length === 1 && own.includes(values[0]) : values.length > 0;
}

/** Turns a kind of job on, in place of the others that it cannot go with; or turns it off. */
export function toggleKind(work, kind, kinds, isOnBoard) {
  const wasOn = isInForce(work, kind);
  const rivals = wasOn || kind.is_added ? [] : kinds.filter((each) => !each.is_added);
  const gone = [kind, ...rivals].filter((each) => isInForce(work, each));
  const layout = rivals.length ? ["family", "circuit"] : [];
  work.settings = without(work.settings, [...gone.flatMap((each) => each.fields), ...layout]);
  if (!wasOn) Object.assign(work.settings, structuredClone(kind.start), isOnBoard && kind.on_board);
  toSearch(work);
  work.changed = kind.fields[0];
}

/** All that a front would be found from now. A picked point's band stands for its front's. */
export function frontInputs(work) {
  const settings = { ...work.settings };
  if (work.found && same(settings.bands, work.found.picked)) {
    settings.bands = work.found.inputs.settings.bands;
  }
  const { search, front } = work;
  return structuredClone({ settings, files: filesIn(work.files, settings), search, front });
}

/** Whether the front is still that of the inputs. It takes no notice of the `ignored` settings. */
export function isFrontCurrent(work, ignored) {
  const heeded = (inputs) => {
    const settings = without(inputs.settings, ignored);
    return { ...inputs, settings, files: filesIn(inputs.files, settings) };
  };
  return Boolean(work.found) && same(heeded(work.found.inputs), heeded(frontInputs(work)));
}

export function setFound(work, archive, inputs) {
  const last = work.found?.picked ?? [];
  if (isFromFront(work)) toSearch(work);
  work.found = { archive, inputs, picked: same(work.settings.bands, last) ? last : [] };
}

/** Shows a row of an archive, with the settings and files that the server says it has. */
export function showRow(work, archive, row, { settings, files }) {
  toSearch(work);
  Object.assign(work, { mode: "archive", archive, row, settings, files, changed: "" });
  if (!isFromFront(work)) return;
  work.found.picked = settings.bands;
  work.found.inputs = frontInputs(work);
}

const isWhole = (build) => Boolean(build.built && build.measured);

/** Shows the bench's advice, if any build has both its parts and its sweep. */
export function advise(work) {
  if (!work.builds.some(isWhole) && work.mode !== "bench") return;
  toSearch(work);
  Object.assign(work, { mode: work.builds.some(isWhole) ? "bench" : "search", changed: "" });
}

/** Says what a build had. One past the last is a new build, which waits for its sweep. */
export function setBuilt(work, place, built) {
  work.builds[place] = { built, measured: work.builds[place]?.measured ?? "" };
  if (work.builds[place].measured) advise(work);
}

/** Takes a build's sweep. Only the first is assumed to be of the parts that are `offered`. */
export function addSweep(work, name, key, offered) {
  work.files[name] = key;
  const last = work.builds.at(-1);
  if (last && !last.measured) last.measured = name;
  else work.builds.push({ built: last ? "" : offered, measured: name });
  if (isWhole(work.builds.at(-1))) advise(work);
}

export function removeBuild(work, place) {
  const [gone] = work.builds.splice(place, 1);
  if (isWhole(gone)) advise(work);
}

/** A name that no file has yet, since sweeps are often saved under one name. */
export function freeName(name, taken) {
  let found = name;
  for (let k = 2; taken.includes(found); k++) found = name.replace(/(\.[^.]*)?$/, `-${k}$1`);
  return found;
}

/** Whether it is more than an antenna with no band, or an example as it came. */
export const isInvested = ({ found, parts, builds, settings, changed }) =>
  Boolean(found || parts.length || builds.length || (settings.bands && changed));
