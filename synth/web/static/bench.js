// The bench: each build with its sweep, from which `retune` learns.

import { ask, report, upload } from "./api.js";
import { onShown, shown } from "./design.js";
import { $, button, download, keepingFocus, make } from "./dom.js";
import { pickFiles, useAntenna } from "./form.js";
import { change, onChange, screen, toSearch } from "./state.js";

/** Sweeps are often saved under one name, and every build needs its own. */
function freeName(name) {
  let found = name;
  for (let k = 2; found in screen.files; k++) found = name.replace(/(\.[^.]*)?$/, `-${k}$1`);
  return found;
}

function advise(own) {
  toSearch(own);
  Object.assign(own, { mode: own.builds.length ? "bench" : "search", changed: "" });
}

function addBuild(name, key) {
  change((own) => {
    own.files[name] = key;
    own.builds.push({ built: $("built").value.trim(), measured: name });
    advise(own);
  });
}

export async function takeBuild([file]) {
  if (!file) return;
  const name = freeName(file.name);
  const answer = await upload(file, name);
  report("bench", answer, "bench-error");
  if (answer.done) addBuild(name, answer.done.key);
}

/** The sweep is downloaded too, since the server keeps nothing when it stops. */
async function measure(control, name, place, use) {
  control.disabled = true;
  const answer = await ask(
    "measure",
    { settings: screen.settings },
    { name },
    { doing: "Measuring" },
  );
  control.disabled = false;
  report(
    "bench",
    answer.done?.warnings.length ? { error: answer.done.warnings.join(" ") } : answer,
    place,
  );
  if (!answer.done) return;
  download(name, answer.done.text);
  use(name, answer.done.key);
}

function draw() {
  const items = screen.builds.map(({ built, measured }, place) => {
    const text = make("textarea", {
      rows: 1,
      value: built,
      spellcheck: false,
      "aria-label": `What build ${place + 1} had`,
      "data-focus": `${place} text`,
    });
    text.onchange = () =>
      change((own) => ((own.builds[place].built = text.value.trim()), advise(own)));
    const remove = button("✕", `Remove build ${place + 1}`, () =>
      change((own) => (own.builds.splice(place, 1), advise(own))),
    );
    return make("li", {}, make("div", { className: "row" }, make("b", {}, measured), remove), text);
  });
  keepingFocus($("builds"), () => $("builds").replaceChildren(...items));
  $("bench-said").hidden = !items.length;
  $("bench-advise").hidden = !items.length || screen.mode === "bench";
}

$("bench-file").onclick = async () => takeBuild(await pickFiles());
$("bench-measure").onclick = () =>
  measure($("bench-measure"), freeName("built.s1p"), "bench-error", addBuild);
$("measure-bare").onclick = () =>
  measure($("measure-bare"), freeName("antenna.s1p"), "settings-load-error", (name, key) =>
    useAntenna(name, key, true),
  );
$("bench-advise").onclick = () => change(advise);

let offered = "";
onShown(() => {
  const parts = screen.mode === "hand" ? screen.parts : (shown?.tuning?.parts ?? shown?.parts);
  const text = parts
    ?.map((part) => (part.pad ? `pad ${part.pad}: ` : "") + part.pieces.join(""))
    .join("; ");
  // What the user has typed stays, until the design changes.
  if (shown && (text ?? "") !== offered) $("built").value = offered = text ?? "";
});
onChange((gesture) => gesture || draw());
