// Downloads, and the command and the study file that repeat what is on show.

import { ask, Lane, tell } from "./api.js";
import { designKey, isCurrent, onShown } from "./design.js";
import { $, all, download, make, setItems } from "./dom.js";
import { report } from "./messages.js";
import { isGesture, onChange, work } from "./state.js";

const lane = new Lane();
let asked = null;

async function save(control, name, more) {
  control.disabled = true;
  const answer = await ask(name, work, more, { doing: "Making the file" });
  control.disabled = false;
  control.focus();
  report("saving", answer.error ? { error: answer.error } : null, "export-error");
  if (!answer.done) return;
  const data = Uint8Array.from(atob(answer.done.data), (each) => each.charCodeAt(0));
  download(answer.done.name, data);
}

function showCommand({ command = "", study = "", said = "", files = {} }) {
  [$("command").value, $("study").value, $("command-said").textContent] = [command, study, said];
  const buttons = Object.entries(files).map(([name, key]) => {
    const own = make("button", { type: "button", title: `Download ${name}` }, name);
    own.onclick = () => save(own, "file", { key });
    return own;
  });
  $("command-files").replaceChildren(...buttons);
}

async function refresh() {
  if (work.view.tab !== "save") return;
  $("save-which").hidden = !work.found;
  const front = Boolean(work.found && $("save-what").value);
  const wanted = JSON.stringify([isCurrent() && designKey(), front && work.found]);
  for (const each of all("#save-export, #save-archive")) each.disabled = !isCurrent();
  if (wanted === asked) return;
  asked = wanted;
  lane.cancel();
  showCommand({ said: isCurrent() ? "" : "There is no design yet." });
  const answer = (isCurrent() || front) && (await lane.ask("repeat", work, { front }, {}));
  if (!answer) return;
  showCommand(answer.done ?? { said: answer.error });
  const names = isCurrent() && (await lane.ask("exports", work, {}, {}))?.done?.names;
  if (!names) return;
  // Those that do not apply are left out, since Safari shows an option that is hidden.
  const chosen = $("export").value;
  setItems($("export"), names, (name) => new Option(name));
  if (names.includes(chosen)) $("export").value = chosen;
}

$("save-archive").onclick = () => save($("save-archive"), "archive");
$("save-export").onclick = () => save($("save-export"), "export", { name: $("export").value });
$("order-save").onclick = () => save($("order-save"), "export", { name: "bom.csv" });
$("save-what").onchange = refresh;
for (const each of all("[data-copy]")) {
  each.onclick = async () => {
    $(each.dataset.copy).select();
    await navigator.clipboard.writeText($(each.dataset.copy).value).then(
      () => tell("Copied."),
      () => tell("It is selected; press Ctrl+C."),
    );
  };
}
onShown(refresh);
onChange((why) => isGesture(why) || refresh());
