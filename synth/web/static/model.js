// The form that describes an antenna by its sizes.

import { told } from "./api.js";
import { $, all, make } from "./dom.js";
import { change, onChange, work } from "./state.js";
import { modelNamed, readModel, writeModel } from "./words.js";
import { setSetting } from "./work.js";

const names = told.models.map((model) => model.name);
let drawnFor = null;

function field({ name, unit, meaning, required, default: usual }, value, sample) {
  const id = `model-${name}-size`;
  const control = unit.includes("|")
    ? make(
        "select",
        {},
        new Option(usual ?? "usual", ""),
        ...unit.split("|").map((each) => new Option(each)),
      )
    : make("input", {
        placeholder: sample ? `such as ${sample}` : (usual ?? ""),
        spellcheck: false,
      });
  Object.assign(control, { id, name, required, value: value ?? "" });
  const label = name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
  const said = make("p", { className: "quiet" }, meaning);
  return make("div", { className: "field" }, make("label", { htmlFor: id }, label), control, said);
}

function draw(name, sizes = {}) {
  const model = told.models.find((each) => each.name === name);
  const samples = readModel(model.example).sizes;
  const isUsual = (each) =>
    each.required || each.name in { ...samples, ...sizes } || each.name === "height";
  const every = [...model.parameters, ...model.site];
  const fields = (own) => own.map((each) => field(each, sizes[each.name], samples[each.name]));
  $("model-name").value = name;
  $("model-said").textContent = `${model.summary}. ${model.validity}`;
  $("model-usual").replaceChildren(...fields(every.filter(isUsual)));
  $("model-rarer").replaceChildren(...fields(every.filter((each) => !isUsual(each))));
}

/** Opens the form if the text is a model's bare name, and says whether it was. */
export function offerModel(text) {
  const name = text in work.files ? undefined : modelNamed(text, names);
  if (!name) return false;
  draw(name);
  $("model").open = true;
  // The field that was left keeps the focus until its change has been dealt with.
  setTimeout(() => $("model-usual").querySelector("input").focus());
  return true;
}

$("model-name").append(...names.map((name) => new Option(name)));
$("model-form").onsubmit = (event) => {
  event.preventDefault();
  const sizes = all("[name]", $("model-form")).map((each) => [each.name, each.value]);
  const text = writeModel($("model-name").value, Object.fromEntries(sizes));
  drawnFor = text;
  change((own) => setSetting(own, "load", text));
};
// Once the model is in use, a size is like any other field, and holds as soon as it is left.
$("model-form").onchange = (event) => {
  const { name, sizes } = readModel(String(work.settings.load));
  const isInUse = name === $("model-name").value;
  if (event.target === $("model-name")) draw($("model-name").value, isInUse ? sizes : {});
  else if (isInUse) $("model-form").requestSubmit();
};
onChange(() => {
  const load = String(work.settings.load ?? "");
  if (load === drawnFor) return;
  drawnFor = load;
  const { name, sizes } = readModel(load);
  if (names.includes(name)) return draw(name, sizes);
  draw(names[0]);
  $("model").open = false;
});
