// The parts' sliders and buttons. Each value on offer is text that the server made.

import { onShown, shown } from "./design.js";
import { $, all, button, keepingFocus, make } from "./dom.js";
import { change, endGesture, onChange, work } from "./state.js";
import { same, setLock, takeInHand, toSearch, withLocks } from "./work.js";

let tuning = null;
let parts = []; // from the antenna on, as they are on show
let isWaiting = false; // until the server has answered a change, the controls are of other parts

/** Puts the parts on show under the user's hand, with an edit. */
function edit(apply, { mode = "hand", gesture = null } = {}) {
  if (isWaiting) return;
  parts = withLocks(work, parts);
  apply(parts);
  change((own) => takeInHand(own, tuning, parts, mode), gesture);
}

function slider(place, { piece, name, steps, wavelengths }) {
  const [output, share] = [make("output"), make("small")];
  const input = make("input", {
    type: "range",
    min: 0,
    max: steps.length - 1,
    "aria-label": name,
    "data-focus": `${place} ${piece}`,
  });
  const show = () => {
    [output.textContent, share.textContent] = [steps[input.value], wavelengths[input.value] ?? ""];
    input.setAttribute("aria-valuetext", output.textContent);
  };
  input.value = steps.indexOf(parts[place].pieces[piece]);
  input.oninput = () => {
    show();
    const move = (own) => {
      const { winding, ...rest } = own[place];
      own[place] = { ...rest, saved: null, pieces: rest.pieces.with(piece, steps[input.value]) };
    };
    edit(move, { gesture: "slider" });
  };
  input.onchange = endGesture;
  show();
  return make("div", { className: "slider" }, input, make("span", {}, output, share));
}

function kindOf(place, { name, kind, text, swaps }) {
  if (!swaps.length) return make("span", {}, kind);
  const kinds = [...new Set([kind, ...swaps.map((each) => each.kind)])];
  const select = make(
    "select",
    { "aria-label": `What ${name} is`, "data-focus": `${place} kind` },
    ...kinds.map((each) => new Option(each === kind && text ? text : each, each)),
  );
  select.onchange = () =>
    edit((own) => {
      const { part } = swaps.find((each) => each.kind === select.value);
      own[place] = { ...part, ports: own[place].ports ?? [] };
    });
  return select;
}

function moves(place, name) {
  return [
    ["↑", 1, "feed"],
    ["↓", -1, "antenna"],
  ].map(([arrow, step, end]) => {
    const pair = [place, place + step];
    const isStuck =
      !parts[pair[1]] ||
      !same(...pair.map((each) => parts[each].ports ?? [])) ||
      pair.some((each) => tuning.controls[each].is_rod);
    const swap = (own) =>
      own.splice(Math.min(...pair), 2, ...pair.toSorted((a, b) => b - a).map((each) => own[each]));
    const own = button(arrow, `Move ${name} towards the ${end}`, () => edit(swap), isStuck);
    own.dataset.focus = `${place} ${arrow}`;
    return own;
  });
}

function card(controls, place) {
  const { name, sliders, is_rod: isRod } = controls;
  const lock = make("input", {
    type: "checkbox",
    "aria-label": `Lock ${name}`,
    "data-focus": `${place} lock`,
    "data-lock": place,
    onchange: () => change((own) => isWaiting || setLock(own, place, lock.checked)),
  });
  const remove = button("✕", `Remove ${name}`, () => edit((own) => own.splice(place, 1)));
  remove.dataset.focus = `${place} remove`;
  const { pad } = parts[place];
  const row = make(
    "div",
    { className: "row" },
    make("b", {}, pad ? `${name}, pad ${pad}` : name),
    kindOf(place, controls),
    ...(sliders.length && !isRod ? [make("label", { className: "lock" }, lock, " lock")] : []),
    ...(pad ? [] : moves(place, name)),
    remove,
  );
  const own = sliders.map((each) => slider(place, each));
  return make("div", { className: "part", "aria-label": name, role: "group" }, row, ...own);
}

/** From the feed on, under the name of each branch if there are several. */
function cards() {
  const branches = new Map();
  for (const [place, controls] of (tuning?.controls ?? []).entries()) {
    branches.set(controls.branch, [
      card(controls, place),
      ...(branches.get(controls.branch) ?? []),
    ]);
  }
  return [...branches].flatMap(([name, own]) => (name ? [make("h3", {}, name), ...own] : own));
}

function update(why) {
  if (why !== "slider" && why !== "end")
    isWaiting ||= $("design").getAttribute("aria-busy") === "true";
  const locks = all("[data-lock]");
  for (const lock of locks) lock.checked = work.locks.includes(Number(lock.dataset.lock));
  $("tune-buttons").hidden = !tuning;
  $("solve").hidden = Boolean(tuning?.controls.some((each) => each.is_rod));
  $("solve").disabled = locks.every((lock) => lock.checked);
  $("keep").setAttribute("aria-pressed", work.earlier.length > 0);
  $("keep").textContent = work.earlier.length ? "Drop the faint curve" : "Keep as a faint curve";
  $("again").hidden = work.mode === "search";
}

const layout = (own) => own.map((part) => [part.free, part.pad]);

function draw() {
  isWaiting = false;
  // After an error the controls stay, if they are still of these parts, so that it can be mended.
  const isRefused =
    !shown && tuning && work.parts.length && same(layout(work.parts), layout(tuning.parts));
  if (isRefused) {
    parts = structuredClone(work.parts);
    return update();
  }
  tuning = shown?.tuning ?? null;
  parts = structuredClone(tuning?.parts ?? []);
  keepingFocus($("parts"), () => $("parts").replaceChildren(...cards()));
  $("pads").replaceChildren(...(shown?.pads ?? []).map((text) => make("li", {}, text)));
  const offers = (tuning?.additions ?? []).map((each, k) => new Option(each.label, k));
  $("add").replaceChildren(new Option("Add a part…", ""), ...offers);
  $("add").disabled = !offers.length;
  const said = parts.length
    ? "From the feed, at the top, to the antenna."
    : "There is no network. Add a part to begin one.";
  $("tune-said").textContent = tuning ? said : (shown?.untunable ?? "");
  update();
}

$("add").onchange = () => {
  const { part, at } = tuning.additions[$("add").value];
  $("add").value = "";
  edit((own) => own.splice(at, 0, part));
};
$("solve").onclick = () => edit(() => {}, { mode: "solved" });
$("keep").onclick = () =>
  change((own) => {
    own.earlier = own.earlier.length || !shown ? [] : [shown.elements];
  });
$("again").onclick = () => change(toSearch);
onShown((isNew) => isNew && draw());
onChange(update);
