// The trade-offs. They are kept beside the screen, since undoing a step should not lose them.

import { Lane, report } from "./api.js";
import { $, keepingFocus, markRow, onRow } from "./dom.js";
import { change, onChange, recall, remember, screen } from "./state.js";

const lane = new Lane();
let front = recall("front", null); // its `html` and `designs`, and the `screen` that it was found for

export const frontScreen = () => (isCurrent() ? front.screen : null);
const isCurrent = () => front?.screen.settings.load === screen.settings.load && front?.designs;

const wordsOf = (parts) => parts.map((part) => part.pieces.join("")).join();

function draw() {
  const own = isCurrent() ? front : null;
  if ($("front-view").shows !== own?.html)
    keepingFocus($("front-view"), () => ($("front-view").innerHTML = own?.html ?? ""));
  $("front-view").shows = own?.html;
  const isOnShow = own && wordsOf(screen.parts) === own.loaded && screen.mode === "hand";
  markRow($("front-view"), isOnShow ? own.row : 0);
  const others = (each) =>
    JSON.stringify([{ ...each.settings, bands: 0, vswr: 0 }, each.search, each.front]);
  const said = [
    own && !own.isWhole && "It was stopped early, so it has gaps.",
    own &&
      others(own.screen) !== others(screen) &&
      "The settings have changed since; a click brings the old ones back.",
  ];
  $("front-said").textContent = lane.isBusy ? "" : said.filter(Boolean).join(" ");
  $("front-start").disabled = lane.isBusy;
  $("front-cancel").hidden = $("front-progress").hidden = !lane.isBusy;
}

$("front-start").onclick = async () => {
  const { settings, files, search, front: own } = structuredClone(screen);
  const asked = { settings, files, search, front: own };
  const keep = (view, isWhole) => {
    remember("front", (front = { ...view, screen: asked, isWhole }));
    draw();
  };
  const onNews = (news) => {
    if (news.front) keep(news.front, false);
    if (news.label) $("front-progress").value = news.share;
  };
  $("front-progress").removeAttribute("value");
  const answer = lane.ask("front", asked, {}, { doing: "Trade-offs", onNews });
  report("front");
  keep({}, false);
  $("front-cancel").focus();
  const found = await answer;
  if (found) report("front", found, "front-error", "front");
  if (found?.done) keep(found.done, true);
  const hadFocus = [$("front-cancel"), document.body].includes(document.activeElement);
  draw();
  if (hadFocus) $("front-start").focus({ preventScroll: true });
};
$("front-cancel").onclick = () => lane.cancel();

onRow($("front-view"), (row) => {
  const { bands, context, parts } = structuredClone(front.designs[row - 1]);
  const { settings, files, search } = structuredClone(front.screen);
  remember("front", Object.assign(front, { row, loaded: wordsOf(parts) }));
  change((own) =>
    Object.assign(own, {
      settings: { ...settings, bands },
      files,
      search,
      mode: "hand",
      row: 0,
      parts,
      context,
      changed: "front",
    }),
  );
});
onChange((gesture) => gesture || draw());
draw();
