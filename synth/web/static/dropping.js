// Files that are dropped or chosen, and what each is taken for.

import { ask, busyWith, newName, tell, upload } from "./api.js";
import { takeSweeps } from "./bench.js";
import { tuningOnShow } from "./design.js";
import { $, all, pickFiles } from "./dom.js";
import { edited, typedIn } from "./form.js";
import { report } from "./messages.js";
import { change, onChange, work } from "./state.js";
import { addFiles, blank, setSetting, useAntenna } from "./work.js";

const MOST_LISTED = 8; // more files than this go into a folder
const ANTENNA = "settings-load-error";

const refuse = (error) => report("file", { error }, ANTENNA);

/** Each file's key by its name; or null, once an error has been shown. */
async function uploaded(files, place, folder = null) {
  const [batch, keys] = [folder && newName(), {}];
  for (const file of files) {
    const answer = await upload(file, folder ? `${folder}/${file.name}` : file.name, batch);
    report("file", answer, place);
    if (!answer.done) return null;
    keys[file.name] = answer.done.key;
  }
  return folder ? { [folder]: `${batch}/${folder}` } : keys;
}

/** A line that ends as `open:` does takes the file. One that names it already is left as it is. */
function withFiles(given, names) {
  const lines = [given ?? []].flat();
  for (const name of names.filter((each) => !lines.some((line) => line.includes(each)))) {
    lines.push((/[:=]$/.test(lines.at(-1) ?? "") ? lines.pop() : "") + name);
  }
  return lines;
}

async function takeForField(field, holds, files) {
  if (!files.length) return;
  if (field.id === "settings-load") return takeForAntenna(files);
  const isMany = holds === "files" && files.length > MOST_LISTED;
  const folder = holds === "folder" || isMany ? field.dataset.name : null;
  const keys = await uploaded(files, `${field.id}-error`, folder);
  if (!keys) return;
  const names = isMany ? [`${folder}/*`] : Object.keys(keys);
  change((own) => {
    edited(own, field, field.tagName === "TEXTAREA" ? withFiles(typedIn(field), names) : names[0]);
    addFiles(own, keys);
  });
}

async function openArchive(file) {
  const keys = await uploaded([file], ANTENNA);
  if (!keys) return;
  const answer = await ask(
    "unpack",
    {},
    { key: keys[file.name] },
    { doing: "Opening the archive" },
  );
  report("file", answer, ANTENNA);
  if (answer.done) change((own) => Object.assign(own, blank(), answer.done.work), "antenna");
}

/** The files by the setting that each is for, with their `keys`. The rest are `sweeps`. */
async function sorted(files) {
  const others = files.filter((file) => !/\.(s\d+p|ts)$/i.test(file.name));
  const keys = await uploaded(others, ANTENNA);
  if (!keys) return null;
  const answer = await ask("kinds", {}, { keys: others.map((file) => keys[file.name]) });
  report("file", answer, ANTENNA);
  if (!answer.done) return null;
  const found = { keys, sweeps: [], board: [], radiation: [], total: [], unclear: [] };
  for (const file of files) {
    const kind = /\.toml$/i.test(file.name) ? "board" : answer.done.kinds[others.indexOf(file)];
    found[kind ?? "sweeps"].push(file);
  }
  return found;
}

/** The tables wait, unused, until the user says what they hold or takes another antenna. */
function askWhich(names, keys) {
  $("unclear").hidden = false;
  $("unclear-names").textContent = names.join(", ");
  for (const each of all("button", $("unclear"))) {
    each.onclick = () => {
      $("unclear").hidden = true;
      change((own) => {
        setSetting(own, each.value, withFiles(own.settings[each.value], names), tuningOnShow());
        addFiles(own, keys);
      });
    };
  }
}
onChange((why) => {
  if (why === "antenna") $("unclear").hidden = true;
});

/** One sweep is the antenna, several are a lot of it, and other files go to their settings. */
async function takeForAntenna(files, isAtBench = false) {
  if (files.some((file) => /\.zip$/i.test(file.name))) {
    return files[1] ? refuse("an archive is opened alone; drop only that.") : openArchive(files[0]);
  }
  const found = await sorted(
    files.toSorted((a, b) => a.name.localeCompare(b.name, [], { numeric: true })),
  );
  if (!found) return;
  if (isAtBench) await takeSweeps(found.sweeps.splice(0));
  const [first, isLot] = [found.sweeps[0], found.sweeps.length > 1];
  const isNew = first && !(isLot && work.settings.load !== undefined);
  const antenna = await uploaded(isNew ? [first] : [], ANTENNA);
  const lot = antenna && (isLot ? await uploaded(found.sweeps, ANTENNA, "lot") : {});
  if (!lot) return;
  const names = (kind) => found[kind].map((file) => file.name);
  change((own) => {
    if (isNew) useAntenna(own, first.name, antenna[first.name]);
    const set = (name, value) => setSetting(own, name, value, isNew ? null : tuningOnShow());
    if (isLot) set("units", ["lot/*"]);
    if (found.board.length) set("board", names("board")[0]);
    if (found.radiation.length) set("radiation", names("radiation"));
    if (found.total.length) set("total_efficiency", names("total"));
    addFiles(own, { ...found.keys, ...lot });
  });
  if (found.unclear.length) askWhich(names("unclear"), found.keys);
  if (isLot) tell(`${found.sweeps.length} sweeps are taken as a lot, for one network to serve.`);
}

async function filesUnder(entry) {
  if (entry.isFile) return [await new Promise((resolve, reject) => entry.file(resolve, reject))];
  const [reader, found] = [entry.createReader(), []];
  for (;;) {
    const some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!some.length) return found;
    for (const each of some.filter(({ name }) => !name.startsWith("."))) {
      found.push(...(await filesUnder(each)));
    }
  }
}

/** A folder stands for its files. */
async function filesOf(transfer) {
  const entries = [...transfer.items].map((item) => item.webkitGetAsEntry?.());
  if (!entries.some((entry) => entry?.isDirectory)) return [...transfer.files];
  return (await Promise.all(entries.filter(Boolean).map(filesUnder))).flat();
}

async function take(event) {
  const own = event.target.closest(".field")?.querySelector("[data-upload]");
  const files = await filesOf(event.dataTransfer);
  if (own) return takeForField($(own.dataset.upload), own.dataset.holds, files);
  if (files.some((file) => file.name === "manifest.json")) {
    return refuse("that folder is an archive; zip it, and drop the zip file.");
  }
  // With the bench open, a sweep is a build's wherever it falls, or a near miss would be an antenna.
  return takeForAntenna(files, !$("tools").hidden && !$("bench").hidden);
}

const hasFiles = (event) => event.dataTransfer.types.includes("Files");
addEventListener("dragover", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", (event) => {
  if (!event.relatedTarget) document.body.classList.remove("dropping");
});
addEventListener("drop", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.remove("dropping");
  busyWith(take(event));
});
for (const each of all("[data-upload]")) {
  const [field, holds] = [$(each.dataset.upload), each.dataset.holds];
  const takesSeveral = holds === "folder" || field.matches("textarea, #settings-load");
  each.onclick = async () => busyWith(takeForField(field, holds, await pickFiles(takesSeveral)));
}
