// The bench: the steps of assembly, the order list, and each build with its sweep.

import { ask, busyWith, Lane, upload } from "./api.js";
import { designKey, isCurrent, onShown, shown } from "./design.js";
import { $, all, button, download, make, pickFiles, setHtml, setItems, setText } from "./dom.js";
import { report } from "./messages.js";
import { change, isGesture, onChange, work } from "./state.js";
import { addSweep, advise, freeName, removeBuild, setBuilt, useAntenna } from "./work.js";

const lane = new Lane();
let listed = null; // the design whose steps are on show

const offered = () => shown?.fitted ?? "";
const lastPlace = () => Math.max(work.builds.length - 1, 0);
const free = (name, more = []) => freeName(name, [...Object.keys(work.files), ...more]);

export async function takeSweeps(files) {
  if (files.length && $("measuring").hidden) {
    const error = "that sweep is not taken; for another antenna, drop it on the Antenna field.";
    return report("bench", { error }, "bench-error");
  }
  const keys = new Map();
  for (const file of files) {
    const name = free(file.name, [...keys.keys()]);
    const answer = await upload(file, name);
    report("bench", answer, "bench-error");
    if (!answer.done) return;
    keys.set(name, answer.done.key);
  }
  change((own) => {
    for (const [name, key] of keys) addSweep(own, name, key, offered());
  });
}

/** The sweep is downloaded too, since it cannot be taken again once the parts are changed. */
async function measure(control, name, place, use) {
  control.disabled = true;
  const answer = await ask(
    "measure",
    { settings: work.settings },
    { name },
    { doing: "Measuring" },
  );
  control.disabled = false;
  const doubts = answer.done?.warnings.join(" ");
  report("bench", doubts ? { error: doubts } : answer, place);
  if (!answer.done) return;
  download(name, answer.done.text);
  change((own) => use(own, name, answer.done.key));
}

function item({ measured, place, isLast }) {
  const name = make("b", {}, measured || "Fitted, and not yet measured");
  const remove = button("✕", `Remove build ${place + 1}`, () =>
    change((own) => removeBuild(own, place)),
  );
  const text = make("textarea", {
    rows: 1,
    spellcheck: false,
    placeholder: "What was fitted? Until you say, this sweep is left out.",
    "aria-label": `What build ${place + 1} had`,
    "data-focus": `${place} text`,
    onchange: () => change((own) => setBuilt(own, place, text.value.trim())),
  });
  const row = make("div", { className: "row" }, name, remove);
  return make("li", {}, row, ...(isLast ? [] : [text]));
}

function draw() {
  const last = work.builds.at(-1);
  $("measuring").hidden = !$("bench-limit").hidden && !last;
  const items = work.builds.map(({ measured }, place) => ({
    measured,
    place,
    isLast: place === lastPlace(),
  }));
  setItems($("builds"), items, item);
  for (const [place, each] of all("#builds textarea").entries())
    setText(each, work.builds[place].built);
  const text = last ? last.built : offered();
  setText($("built"), text);
  $("built-which").textContent = work.builds.length > 1 ? ` in build ${work.builds.length}` : "";
  $("built-unknown").hidden = !last?.measured || Boolean(last.built);
  $("built-same").hidden = $("built-unknown").hidden || !work.builds.at(-2)?.built;
  $("built-shown").hidden = !last || Boolean(last.measured && last.built) || text === offered();
  $("built-next").hidden = !(last?.measured && last.built);
  const hasWhole = work.builds.some((each) => each.built && each.measured);
  $("bench-advise").hidden = !hasWhole || work.mode === "bench";
  for (const box of all("#steps input")) box.checked = work.ticked.includes(box.value);
}

function step(text) {
  const box = make("input", { type: "checkbox", value: text, "data-focus": text });
  box.onchange = () =>
    change((own) => {
      own.ticked = [...own.ticked.filter((each) => each !== text), ...(box.checked ? [text] : [])];
    });
  return make("li", {}, make("label", {}, box, make("span", {}, text)));
}

async function refreshSteps() {
  const wanted = isCurrent() && work.view.tab === "bench" ? designKey() : null;
  $("assembly").classList.toggle("stale", listed !== designKey());
  if (!wanted || wanted === listed || (lane.isBusy && lane.wanted === wanted)) return;
  lane.wanted = wanted;
  const answer = await lane.ask("assembly", work, {}, {});
  if (!answer) return;
  if (!$("bench-limit").hidden) report("bench");
  const { heading = "", steps = [], order = "", limit = "" } = answer.done ?? {};
  listed = wanted;
  $("steps-heading").textContent = heading;
  setItems($("steps"), steps, step);
  setHtml($("order"), order);
  $("assembly").hidden = !steps.length;
  $("bench-limit").textContent = limit;
  $("bench-limit").hidden = !limit;
  $("assembly").classList.toggle("stale", listed !== designKey());
  draw();
}

const say = (place, text) => change((own) => setBuilt(own, place, text));
$("built").onchange = () => say(lastPlace(), $("built").value.trim());
$("built-shown").onclick = () => say(lastPlace(), offered());
$("built-same").onclick = () => say(lastPlace(), work.builds.at(-2).built);
$("built-next").onclick = () => say(work.builds.length, offered());
$("bench-advise").onclick = () => change(advise);
$("bench-file").onclick = async () => busyWith(takeSweeps(await pickFiles(true)));
$("bench-measure").onclick = () =>
  measure($("bench-measure"), free("built.s1p"), "bench-error", (own, name, key) =>
    addSweep(own, name, key, offered()),
  );
$("measure-bare").onclick = () =>
  measure($("measure-bare"), free("antenna.s1p"), "settings-load-error", (own, name, key) => {
    const { bands } = own.settings; // it was measured for these
    useAntenna(own, name, key);
    own.settings.bands = bands;
  });
for (const listen of [onShown, onChange]) {
  listen((why) => {
    if (isGesture(why)) return;
    draw();
    refreshSteps();
  });
}
