// Downloads, and the command and the study file that repeat the screen.

import { Lane, ask, report, tell } from "./api.js";
import { onShown } from "./design.js";
import { $, all, download } from "./dom.js";
import { frontScreen } from "./front.js";
import { screen } from "./state.js";

const lane = new Lane();

/** The screen to save, and whether it is the front's. */
function wanted() {
  const front = $("save-what").value ? frontScreen() : null;
  return [front ?? screen, { front: Boolean(front) }];
}

export async function refreshSaving() {
  if ($("save").hidden || $("tools").hidden) return;
  $("save-which").hidden = !frontScreen();
  const answer = await lane.ask("repeat", ...wanted(), {});
  if (!answer) return;
  const { command = "", study = "", said = answer.error } = answer.done ?? {};
  [$("command").value, $("study").value, $("command-said").textContent] = [command, study, said];
}

async function save(control, name, own, more) {
  control.disabled = true;
  const answer = await ask(name, own, more, { doing: "Making the file" });
  control.disabled = false;
  control.focus();
  report("saving", answer.error ? { error: answer.error } : null, "export-error");
  if (answer.done) download(answer.done.name, Uint8Array.from(atob(answer.done.data), (each) => each.charCodeAt(0)));
}

$("save-archive").onclick = () => save($("save-archive"), "archive", ...wanted());
$("save-export").onclick = () => save($("save-export"), "export", screen, { name: $("export").value });
$("save-what").onchange = refreshSaving;
for (const each of all("[data-copy]")) {
  each.onclick = async () => {
    $(each.dataset.copy).select();
    await navigator.clipboard.writeText($(each.dataset.copy).value).then(() => tell("Copied."), () => tell("It is selected; press Ctrl+C."));
  };
}
onShown(refreshSaving);
