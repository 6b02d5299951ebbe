// The settings' fields, and a chip for each setting that is in force.

import { told } from "./api.js";
import { itemsOf } from "./bands.js";
import { onShown, shown, tuningOnShow } from "./design.js";
import { $, all, make, setItems } from "./dom.js";
import { goTo, labelOf, nameFields, report } from "./messages.js";
import { offerModel } from "./model.js";
import { change, onChange, work } from "./state.js";
import { textOf } from "./words.js";
import {
  bringBack,
  clearSettings,
  isInForce,
  setFrontSetting,
  setSetting,
  startWith,
  toggleKind,
  toSearch,
} from "./work.js";

const fields = all("[data-scope]");
const filled = new WeakMap();

export function typedIn(field) {
  if (field.type === "checkbox") {
    return String(field.checked) === field.dataset.usual ? undefined : field.checked;
  }
  const text = field.value.trim();
  if (!text) return undefined;
  if (field.tagName === "TEXTAREA") return text.split(/\s*\n\s*/);
  if ("list" in field.dataset) return itemsOf(text);
  return "whole" in field.dataset && /^\d{1,15}$/.test(text) ? Number(text) : text;
}

export function edited(own, field, value) {
  const { scope, name } = field.dataset;
  if (scope === "front") setFrontSetting(own, name, value);
  else setSetting(own, name, value, tuningOnShow());
}

function fill(field) {
  const value = work[field.dataset.scope][field.dataset.name];
  // What is being typed stays, until its setting changes.
  if (filled.get(field) === JSON.stringify(value ?? null)) return;
  filled.set(field, JSON.stringify(value ?? null));
  if (field.type === "checkbox") {
    field.checked = value ?? field.dataset.usual === "true";
    return;
  }
  const between = field.tagName === "TEXTAREA" ? "\n" : "list" in field.dataset ? "; " : ",";
  const text = textOf(value, between);
  if (field.options) {
    field.querySelector(".own")?.remove();
    const isOffered = [...field.options].some((option) => option.value === text);
    if (!isOffered) field.add(make("option", { className: "own", value: text }, text));
  }
  field.value = text;
}

function setSearch(own, search) {
  own.search = search;
  toSearch(own);
}

function chip([id, label, value]) {
  const text = value === true ? label : `${label}: ${value === false ? "no" : textOf(value)}`;
  const own = { type: "button", "data-focus": label };
  const remove = (each) =>
    id === "search" ? setSearch(each, "build") : edited(each, $(id), undefined);
  return make(
    "span",
    { className: "chip" },
    make("button", { ...own, title: text, onclick: () => goTo($(id)) }, text),
    make("button", { ...own, "aria-label": `Remove ${label}`, onclick: () => change(remove) }, "✕"),
  );
}

function drawChips(scope, container) {
  const chips = Object.entries(work[scope])
    .filter(([name]) => !["load", "bands"].includes(name) && $(`${scope}-${name}`))
    .map(([name, value]) => [`${scope}-${name}`, labelOf($(`${scope}-${name}`)), value]);
  if (scope === "settings" && work.search !== "build") chips.push(["search", "Search", "on paper"]);
  setItems(container, chips, chip);
}

function drawAside() {
  const left = Object.entries(work.aside?.settings ?? {}).filter(
    ([name]) => !(name in work.settings) && $(`settings-${name}`),
  );
  $("aside").hidden = !left.length;
  const words = left.map(([name, value]) => `${labelOf($(`settings-${name}`))}: ${textOf(value)}`);
  $("aside-said").textContent = `The last antenna had ${words.join(", ")}.`;
}

function draw() {
  fields.forEach(fill);
  $("search").value = work.search;
  for (const fold of all("#more, .group")) {
    const own = all("[data-scope]", fold);
    const count = own.filter((each) => each.dataset.name in work[each.dataset.scope]).length;
    fold.querySelector(".count").textContent = count ? `${count} set` : "";
  }
  for (const each of all("[data-kind]")) {
    const isOn = isInForce(work, told.kinds[each.dataset.kind]);
    each.setAttribute("aria-pressed", isOn);
    $(`kind-${each.dataset.kind}`).hidden = !isOn;
  }
  drawChips("settings", $("chips"));
  drawChips("front", $("front-chips"));
  drawAside();
}

for (const field of fields) {
  field.addEventListener("change", () => {
    report("file");
    if (field.id === "settings-load" && offerModel(field.value)) {
      filled.delete(field);
      return fill(field);
    }
    change((own) => edited(own, field, typedIn(field)));
  });
}
// Where a kind of job has only one family, there is nothing to choose.
for (const field of all('.kind [data-name="family"]')) {
  field.options[0].remove();
  field.closest(".field").classList.toggle("settled", field.options.length === 1);
}
for (const each of all("[data-kind]")) {
  const [kind, kinds] = [told.kinds[each.dataset.kind], Object.values(told.kinds)];
  each.onclick = () => {
    if (shown?.assumed) $("kinds").isOnBoard = shown.assumed.is_chip;
    change((own) => toggleKind(own, kind, kinds, Boolean($("kinds").isOnBoard)));
  };
}
for (const each of all("[data-example]")) {
  each.onclick = () => {
    report("file");
    change((own) => startWith(own, { settings: JSON.parse(each.dataset.example) }), "antenna");
    $("examples").open = false;
  };
}
all("#setup .quiet, #front .quiet").forEach(nameFields);
$("search").onchange = () => change((own) => setSearch(own, $("search").value));
$("aside-use").onclick = () => change(bringBack);
$("aside-drop").onclick = () => change((own) => Object.assign(own, { aside: null }));
$("reset").onclick = () => {
  const names = all("[data-scope]", $("more")).map((field) => field.dataset.name);
  change((own) => clearSettings(own, names));
};
onShown(() => {
  // An empty field shows what was taken for it.
  const { kit, watts } = shown?.assumed ?? {};
  const chosen = kit && !work.settings.kit ? `auto: ${kit}` : "automatic";
  $("settings-kit").options[0].text = work.search === "build" ? chosen : "none";
  $("settings-power").placeholder = watts && !work.settings.power ? `${watts}W` : "100W";
});
onChange((why) => why === "slider" || (why === "band" ? fill($("settings-bands")) : draw()));
