// The parts' sliders and buttons. Each value on offer is text that the server made.

import { onShown, shown } from "./design.js";
import { $, button, keepingFocus, make } from "./dom.js";
import {
  change,
  endGesture,
  onChange,
  onHold,
  recall,
  remember,
  screen,
  toSearch,
} from "./state.js";

let tuning = null;
let parts = []; // from the antenna on, as they are on show
let isWaiting = false; // until the server has answered an edit, the controls are those of other parts

/** Puts the parts on show under the user's hand, with an edit. */
function edit(apply, { mode = "hand", gesture = null } = {}) {
  if (isWaiting) return;
  apply(parts);
  change(
    (own) =>
      Object.assign(own, {
        mode,
        row: 0,
        parts: structuredClone(parts),
        context: { ...tuning.context },
        files: { ...own.files, ...tuning.files },
        changed: "",
      }),
    gesture,
  );
  isWaiting = !gesture && $("design").getAttribute("aria-busy") === "true";
}

function slider(place, { piece, name, steps }) {
  const output = make("output", {}, parts[place].pieces[piece]);
  const input = make("input", {
    type: "range",
    min: 0,
    max: steps.length - 1,
    "aria-label": name,
    "data-focus": `${place} ${piece}`,
  });
  input.value = steps.indexOf(parts[place].pieces[piece]);
  input.setAttribute("aria-valuetext", output.textContent);
  input.oninput = () => {
    const text = (output.textContent = steps[input.value]);
    input.setAttribute("aria-valuetext", text);
    edit(
      (own) =>
        Object.assign(own[place], { saved: null, pieces: own[place].pieces.with(piece, text) }),
      { gesture: "slider" },
    );
  };
  input.onchange = endGesture;
  return make("div", { className: "slider" }, input, output);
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
    edit(
      (own) =>
        (own[place] = structuredClone(swaps.find((each) => each.kind === select.value).part)),
    );
  return select;
}

function card(place, controls) {
  const { name, sliders, is_rod: isRod } = controls;
  const lock = make("input", {
    type: "checkbox",
    checked: parts[place].locked,
    "aria-label": `Lock ${name}`,
    "data-focus": `${place} lock`,
  });
  lock.onchange = () => {
    parts[place].locked = lock.checked;
    // A lock changes no value, so it asks for nothing until the next solve.
    remember("locks", { layout: layout(), locked: parts.map((part) => part.locked) });
    update();
  };
  const moves = [
    ["↑", 1, "feed"],
    ["↓", -1, "antenna"],
  ].map(([arrow, step, end]) => {
    const other = place + step;
    const isStuck = !parts[other] || isRod || tuning.controls[other].is_rod;
    const own = button(
      arrow,
      `Move ${name} towards the ${end}`,
      () => edit((all) => ([all[place], all[other]] = [all[other], all[place]])),
      isStuck,
    );
    own.dataset.focus = `${place} ${arrow}`;
    return own;
  });
  const remove = button("✕", `Remove ${name}`, () => edit((own) => own.splice(place, 1)));
  remove.dataset.focus = `${place} remove`;
  const pad = parts[place].pad;
  const locking =
    sliders.length && !isRod ? [make("label", { className: "lock" }, lock, " lock")] : [];
  const row = make(
    "div",
    { className: "row" },
    make("b", {}, pad ? `${name}, pad ${pad}` : name),
    kindOf(place, controls),
    ...locking,
    ...(pad ? [] : moves),
    remove,
  );
  return make(
    "div",
    { className: "part", "aria-label": name, role: "group" },
    row,
    ...sliders.map((each) => slider(place, each)),
  );
}

const layout = (own = parts) =>
  JSON.stringify([screen.settings.load, own.map((part) => [part.free, part.pad])]);

function update() {
  const hasRod = Boolean(tuning?.controls.some((each) => each.is_rod));
  const isOpen = parts.some(
    (part, place) => !part.locked && tuning.controls[place]?.sliders.length,
  );
  $("tune-buttons").hidden = !tuning;
  $("solve").hidden = hasRod;
  $("solve").disabled = !isOpen;
  $("keep").setAttribute("aria-pressed", screen.earlier.length > 0);
  $("keep").textContent = screen.earlier.length ? "Drop the faint curve" : "Keep as a faint curve";
  $("again").hidden = screen.mode === "search";
}

function draw() {
  // After an error the controls stay, if they are still those of these parts.
  const isRefused =
    !shown &&
    tuning &&
    ["hand", "solved"].includes(screen.mode) &&
    layout() === layout(tuning.parts);
  isWaiting = false;
  if (isRefused) return update();
  tuning = shown?.tuning ?? null;
  parts = structuredClone(tuning?.parts ?? []);
  const isOwn = ["hand", "solved"].includes(screen.mode) && screen.parts.length === parts.length;
  const locks = recall("locks", {});
  const locked =
    locks.layout === layout() ? locks.locked : isOwn ? screen.parts.map((part) => part.locked) : [];
  parts.forEach((part, place) => (part.locked = locked[place] ?? false));
  const cards = (tuning?.controls ?? []).map((controls, place) => card(place, controls));
  keepingFocus($("parts"), () => $("parts").replaceChildren(...cards.reverse()));
  const offers = (tuning?.additions ?? []).map((each, k) => new Option(each.label, k));
  $("add").replaceChildren(new Option("Add a part…", ""), ...offers);
  $("add").disabled = !offers.length;
  const said = parts.length
    ? "From the feed, at the top, to the antenna."
    : "There is no network. Add a part to begin one.";
  const tuner = shown?.html.circuit && "A tuner is set for each band; its table has the settings.";
  $("tune-said").textContent = tuning ? said : (shown?.untunable ?? tuner ?? "");
  update();
}

$("add").onchange = () => {
  const { part } = tuning.additions[$("add").value];
  $("add").value = "";
  edit((own) => {
    own.push(structuredClone(part));
    if (part.pad) own.sort((a, b) => a.pad - b.pad);
  });
};
$("solve").onclick = () => edit(() => {}, { mode: "solved" });
$("keep").onclick = () =>
  change((own) => (own.earlier = own.earlier.length || !shown ? [] : [shown.elements]));
$("again").onclick = () => change(toSearch);
onHold((own, isExact) => {
  if (!tuning || !shown) return;
  const elements = shown.elements.filter(
    (each) => each.kind !== "balun" || shown.elements.length === parts.length,
  );
  const held = parts.map((part, place) =>
    isExact && elements[place]?.winding ? { ...part, saved: elements[place] } : part,
  );
  Object.assign(own, {
    mode: "hand",
    row: 0,
    parts: structuredClone(held),
    context: { ...tuning.context },
    files: { ...own.files, ...tuning.files },
  });
});
onShown((hasControls) => hasControls && draw());
onChange(update);
