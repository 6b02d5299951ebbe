// The settings' fields, and the files that are dropped or chosen for them.

import { ask, newBatch, report, upload } from "./api.js";
import { onShown, shown } from "./design.js";
import { $, all } from "./dom.js";
import { blank, change, onChange, screen, setSetting, toSearch } from "./state.js";

const fields = all("[data-scope]");
// They say how one file is read, and mean nothing for the next.
const OF_ONE_FILE = ["port", "symbol", "columns", "reference", "sheet"];

function valueOf(field) {
  if (field.type === "checkbox")
    return String(field.checked) === field.dataset.usual ? undefined : field.checked;
  const text = field.value.trim();
  if (!text) return undefined;
  if (field.tagName === "TEXTAREA" || "list" in field.dataset) {
    // A comma with no space after it may be a decimal one.
    return text
      .split(field.tagName === "TEXTAREA" ? "\n" : /;|,\s/)
      .map((each) => each.trim())
      .filter(Boolean);
  }
  return "whole" in field.dataset && /^\d{1,15}$/.test(text) ? Number(text) : text;
}

function textOf(field, value) {
  const plain = (each) => (typeof each === "object" ? JSON.stringify(each) : String(each));
  return [value ?? []]
    .flat()
    .map(plain)
    .join(field.tagName === "TEXTAREA" ? "\n" : "list" in field.dataset ? "; " : ",");
}

const filled = new WeakMap();

export function fillForm() {
  for (const field of fields) {
    const value = screen[field.dataset.scope][field.dataset.name];
    // What is being typed stays, until its setting changes.
    if (filled.get(field) === JSON.stringify(value ?? null)) continue;
    filled.set(field, JSON.stringify(value ?? null));
    if (field.type === "checkbox") field.checked = value ?? field.dataset.usual === "true";
    else field.value = textOf(field, value);
  }
  $("search").value = screen.search;
  for (const fold of all("#more, .group")) {
    let count = all("[data-scope]", fold).filter(
      (each) => each.dataset.name in screen[each.dataset.scope],
    ).length;
    count += fold.id === "more" && screen.search !== "build";
    fold.querySelector(".count").textContent = count ? `${count} set` : "";
  }
}

function edited(own, field, value) {
  const { scope, name } = field.dataset;
  if (scope === "settings") return setSetting(own, name, value);
  if (value === undefined) delete own[scope][name];
  else own[scope][name] = value;
}

export function pickFiles(multiple = false) {
  return new Promise((resolve) => {
    Object.assign($("picker"), {
      value: "",
      multiple,
      onchange: (event) => resolve([...event.target.files]),
    }).click();
  });
}

async function openArchive(key) {
  const answer = await ask("unpack", {}, { key }, { doing: "Opening the archive" });
  report("file", answer, "settings-load-error");
  if (answer.done)
    change((own) => Object.assign(own, blank(), { mode: "archive", archive: answer.done.key }));
}

/** A new antenna starts with no band, since that of the last may lie outside its data. */
export function useAntenna(name, key, keepsBands = false) {
  change((own) => {
    own.files[name] = key;
    const isAnother = own.settings.load !== undefined && own.settings.load !== name;
    for (const each of isAnother ? [...OF_ONE_FILE, ...(keepsBands ? [] : ["bands"])] : [])
      delete own.settings[each];
    setSetting(own, "load", name);
  });
}

export async function takeFiles(field, holds, files) {
  const [batch, isFolder, names, keys] = [newBatch(), holds === "folder", [], {}];
  for (const file of files) {
    const answer = await upload(file, isFolder ? `library/${file.name}` : file.name, batch);
    report("file", answer, `${field.id}-error`);
    if (!answer.done) return;
    names.push(file.name);
    keys[file.name] = answer.done.key;
  }
  if (!names.length) return;
  if (field.id === "settings-load") {
    if (names.length > 1)
      return report(
        "file",
        { error: "the antenna is one file; drop them one at a time." },
        "settings-load-error",
      );
    return /\.zip$/i.test(names[0])
      ? openArchive(keys[names[0]])
      : useAntenna(names[0], keys[names[0]]);
  }
  change((own) => {
    Object.assign(own.files, isFolder ? { library: `${batch}/library` } : keys);
    const value =
      field.tagName === "TEXTAREA"
        ? withFiles(valueOf(field) ?? [], names)
        : isFolder
          ? "library"
          : names[0];
    edited(own, field, value);
  });
}

/** A line that ends as `open:` does takes the file. One that names it already is left as it is. */
function withFiles(lines, names) {
  for (const name of names.filter((each) => !lines.some((line) => line.includes(each)))) {
    lines.push((/[:=]$/.test(lines.at(-1) ?? "") ? lines.pop() : "") + name);
  }
  return lines;
}

for (const field of fields) {
  field.addEventListener("change", () => {
    report("file");
    change((own) => edited(own, field, valueOf(field)));
  });
}
for (const each of all("[data-upload]")) {
  const [field, holds] = [$(each.dataset.upload), each.dataset.holds];
  each.onclick = async () =>
    takeFiles(field, holds, await pickFiles(holds === "folder" || field.tagName === "TEXTAREA"));
}
for (const each of all("[data-example]")) {
  each.onclick = () => {
    report("file");
    change((own) => Object.assign(own, blank(), { settings: JSON.parse(each.dataset.example) }));
    $("examples").open = false;
  };
}
$("search").onchange = (event) =>
  change((own) => {
    own.search = event.target.value;
    toSearch(own);
  });
$("reset").onclick = () =>
  change((own) => {
    for (const field of all("[data-scope]", $("more"))) delete own.settings[field.dataset.name];
    own.search = "build";
    toSearch(own);
  });
onShown(() => {
  // An empty field shows what was taken for it.
  const { kit, watts } = shown?.assumed ?? {};
  $("settings-kit").options[0].text =
    screen.search !== "build" ? "none" : kit && !screen.settings.kit ? `auto: ${kit}` : "automatic";
  $("settings-power").placeholder = watts && !screen.settings.power ? `${watts}W` : "100W";
});
onChange((gesture) => gesture === "slider" || fillForm());
