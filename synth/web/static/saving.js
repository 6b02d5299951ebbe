// Downloads, and the command and the study file that repeat the screen.

import { Lane, ask, report, tell } from "./api.js";
import { onShown, shown } from "./design.js";
import { $, all, download } from "./dom.js";
import { frontScreen } from "./front.js";
import { screen } from "./state.js";

const lane = new Lane();

/** The screen to save, and whether it is the front's. */
function wanted() {
  const front = $("save-what").value ? frontScreen() : null;
  // An archive of the search would have the parts list of its first design, and not of this one.
  const isOther = screen.row > 1 && ["search", "solved"].includes(screen.mode) && shown?.tuning;
  const own = isOther
    ? { ...screen, mode: "hand", row: 0, parts: shown.tuning.parts, context: shown.tuning.context }
    : screen;
  return [front ?? own, { front: Boolean(front) }];
}

export async function refreshSaving() {
  if ($("save").hidden || $("tools").hidden) return;
  $("save-which").hidden = !frontScreen();
  const isSound = !$("design").classList.contains("stale");
  $("save-export").disabled = $("save-archive").disabled = !isSound;
  const answer = isSound
    ? await lane.ask("repeat", ...wanted(), {})
    : (lane.cancel(), { error: "Mend the error first." });
  if (!answer) return;
  const { command = "", study = "", said = answer.error } = answer.done ?? {};
  [$("command").value, $("study").value, $("command-said").textContent] = [command, study, said];
  const names = isSound && (await lane.ask("exports", screen, {}, {}))?.done?.names;
  for (const option of names ? $("export").options : [])
    option.hidden = !names.includes(option.value);
  if ($("export").selectedOptions[0].hidden) $("export").selectedIndex = 0;
}

async function save(control, name, own, more) {
  control.disabled = true;
  const answer = await ask(name, own, more, { doing: "Making the file" });
  control.disabled = false;
  control.focus();
  report("saving", answer.error ? { error: answer.error } : null, "export-error");
  if (answer.done)
    download(
      answer.done.name,
      Uint8Array.from(atob(answer.done.data), (each) => each.charCodeAt(0)),
    );
}

$("save-archive").onclick = () => save($("save-archive"), "archive", ...wanted());
$("save-export").onclick = () =>
  save($("save-export"), "export", screen, { name: $("export").value });
$("save-what").onchange = refreshSaving;
for (const each of all("[data-copy]")) {
  each.onclick = async () => {
    $(each.dataset.copy).select();
    await navigator.clipboard.writeText($(each.dataset.copy).value).then(
      () => tell("Copied."),
      () => tell("It is selected; press Ctrl+C."),
    );
  };
}
onShown(refreshSaving);
