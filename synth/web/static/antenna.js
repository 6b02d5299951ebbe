// The bare antenna's plot, on which bands are marked. The server says what lies at each pixel.

import { Lane } from "./api.js";
import { bandsOf, setBands, withName } from "./bands.js";
import { $, make, setItems } from "./dom.js";
import { nameFields, report } from "./messages.js";
import { showPorts } from "./ports.js";
import { change, endGesture, look, onChange, work } from "./state.js";

const GRIP = 7; // pixels within which an edge is taken hold of
const READING = [
  ...["load", "bands", "z0", "port", "symbol", "columns", "reference", "sheet"],
  ...["deembed", "feedline", "end", "differential"],
];
const HINT = "Drag across the plot to mark a band.";
const lane = new Lane();
const plot = $("antenna-plot");
let view = null; // its `stops` are each a pixel, a frequency in Hz, its digits and a read-out
let bands = []; // as pairs of stops
let drag = null;
let asked = null;
let showsAllNames = false;

const nearest = (column, value) =>
  view.stops.reduce(
    (best, stop, k) =>
      Math.abs(stop[column] - value) < Math.abs(view.stops[best][column] - value) ? k : best,
    0,
  );
const pixelOf = (event) =>
  ((event.clientX - plot.getBoundingClientRect().left) * view.size[0]) / plot.clientWidth;
const key = () =>
  JSON.stringify([
    READING.map((name) => work.settings[name]),
    [work.files, work.view.span ?? "", work.view.port, innerWidth],
  ]);
const typedBands = () => (view ? bandsOf(work.settings, view.port) : []);
const isAdding = (event) => event.shiftKey || $("adding").getAttribute("aria-pressed") === "true";

function textOf({ ends, typed }) {
  const [low, high] = ends.toSorted((a, b) => a - b).map((k) => view.stops[k][2]);
  return typed ?? `${low === high ? low : `${low}-${high}`}${view.unit}`;
}

function drawMarks() {
  const [width, height, top, bottom] = view?.size ?? [];
  const marks = bands
    .filter((band) => band.isInView)
    .map(({ ends }) => {
      const [left, right] = ends.map((k) => view.stops[k][0]).sort((a, b) => a - b);
      const mark = make("i");
      const shares = {
        left: left / width,
        width: (right - left) / width,
        top: top / height,
        height: (bottom - top) / height,
      };
      for (const [name, share] of Object.entries(shares)) mark.style[name] = `${100 * share}%`;
      return mark;
    });
  $("marks").replaceChildren(...marks);
}

function nameButton([name, isPressed]) {
  const onclick = (event) => {
    const own = withName(typedBands(), name, isAdding(event));
    change((each) => setBands(each, view.port, own));
  };
  const pressed = { "aria-pressed": isPressed, "data-focus": name };
  return make("button", { type: "button", ...pressed, onclick }, name);
}

function drawNames() {
  const typed = typedBands();
  const isShown = (name) => showsAllNames || view.usual.includes(name) || typed.includes(name);
  const names = (view?.names ?? []).filter(isShown).map((name) => [name, typed.includes(name)]);
  setItems($("names"), names, nameButton);
  $("more-names").hidden = names.length === (view?.names.length ?? 0);
  $("adding").hidden = !typed.length;
  if (!typed.length) $("adding").setAttribute("aria-pressed", false);
  $("next").hidden = work.settings.bands !== undefined || !view;
}

function show(found) {
  view = found?.stops ? found : null;
  const typed = typedBands();
  bands = (view?.bands ?? []).map((edges, k) => ({
    ends: edges.map((hertz) => nearest(1, hertz)),
    typed: typed[k],
    isInView: edges[1] >= view.stops[0][1] && edges[0] <= view.stops.at(-1)[1],
  }));
  $("antenna-name").textContent = found?.name ?? "";
  $("antenna-said").textContent = view ? HINT : (found?.said ?? "");
  $("antenna-picture").innerHTML = view?.plot ?? "";
  // Once there is a design, its own warnings include these.
  const warnings = work.settings.bands ? [] : (found?.warnings ?? []);
  $("antenna-warnings").replaceChildren(
    ...warnings.map((text) => make("p", { className: "warnings" }, text)),
  );
  nameFields($("antenna-warnings"));
  $("zoom").textContent = $("span").value ? "Zoom out" : "Zoom in";
  $("zoom").disabled = !$("span").value && !bands.length;
  showPorts(found?.ports ?? [], found?.port);
  drawNames();
  drawMarks();
}

async function refresh() {
  const { settings, files, changed, view: inSight } = work;
  if (drag) return;
  drawNames();
  if (key() === asked) return;
  asked = key();
  $("antenna").hidden = settings.load === undefined;
  $("start").hidden = settings.load !== undefined || work.mode === "archive";
  $("span").value = inSight.span ?? "";
  if (settings.load === undefined) {
    lane.cancel();
    report("antenna");
    return show(null);
  }
  const own = { settings, files, changed, view: inSight };
  const more = { width: Math.round(plot.clientWidth) };
  const answer = await lane.ask("antenna", own, more, { doing: "Reading the antenna" });
  if (!answer || drag) return;
  // With a band, the design's request has the last word: it can take an antenna of open sizes.
  const isOverruled = settings.bands && answer.field !== "span";
  report("antenna", isOverruled ? null : answer, "settings-load-error");
  // A band that is refused must not take away the fields in which it can be mended.
  if (answer.done || answer.field !== "bands") show(answer.done);
  $("antenna").hidden = !answer.done && !["span", "bands"].includes(answer.field);
  $("start").hidden = !$("antenna").hidden || settings.bands !== undefined;
}

const setSpan = (span) => look({ span });

/** The band and the end of it that the pointer would move; both ends, if it is inside. */
function grip(x) {
  for (const band of bands.filter((each) => each.isInView)) {
    const gaps = band.ends.map((k) => x - view.stops[k][0]);
    const end = Math.abs(gaps[0]) < Math.abs(gaps[1]) ? 0 : 1;
    if (Math.abs(gaps[end]) < GRIP) return { band, moving: [end] };
    if (gaps[0] * gaps[1] < 0) return { band, moving: [0, 1] };
  }
  return null;
}

function moveTo(stop) {
  const { band, moving, from, start } = drag;
  if (drag.isNew) bands = [...(drag.adds ? bands : []), band];
  Object.assign(drag, { isNew: false, last: stop });
  const room = [
    -Math.min(...moving.map((end) => from[end])),
    view.stops.length - 1 - Math.max(...moving.map((end) => from[end])),
  ];
  const shift = Math.min(Math.max(stop - start, room[0]), room[1]);
  for (const end of moving) band.ends[end] = from[end] + shift;
  band.typed = undefined;
  drawMarks();
  change((own) => setBands(own, view.port, bands.map(textOf)), "band");
}

plot.onpointerdown = (event) => {
  if (!view || event.button) return;
  const start = nearest(0, pixelOf(event));
  const held = event.shiftKey ? null : grip(pixelOf(event));
  const band = held?.band ?? { ends: [start, start], isInView: true };
  drag = {
    band,
    moving: held?.moving ?? [1],
    from: [...band.ends],
    start,
    last: start,
    isNew: !held,
    adds: isAdding(event),
  };
  plot.setPointerCapture(event.pointerId);
};

plot.onpointermove = (event) => {
  if (!view) return;
  const stop = nearest(0, pixelOf(event));
  $("antenna-said").textContent = `${view.stops[stop][2]} ${view.unit}: ${view.stops[stop][3]}`;
  if (!drag)
    plot.style.cursor = ["", "ew-resize", "grab"][grip(pixelOf(event))?.moving.length ?? 0];
  else if (stop !== drag.last) moveTo(stop);
};

plot.onpointerup = plot.onpointercancel = (event) => {
  if (!drag) return;
  // A click marks one frequency, but a stray one must not replace a band.
  if (drag.isNew && event.type === "pointerup" && (drag.adds || !bands.length)) moveTo(drag.start);
  drag = null;
  // A model's plot follows its band, and would jump from under the pointer.
  if (view.follows) asked = key();
  endGesture();
};
plot.onpointerleave = () => {
  if (view) $("antenna-said").textContent = HINT;
};

$("adding").onclick = () =>
  $("adding").setAttribute("aria-pressed", $("adding").getAttribute("aria-pressed") !== "true");
$("more-names").onclick = () => {
  showsAllNames = true;
  drawNames();
};
$("span").onchange = () => setSpan($("span").value.trim());
$("zoom").onclick = () => {
  if ($("span").value) return setSpan("");
  const ends = bands.flatMap((band) => band.ends);
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const margin = Math.max(high - low, 6);
  setSpan(
    textOf({ ends: [Math.max(low - margin, 0), Math.min(high + margin, view.stops.length - 1)] }),
  );
};
let resizing;
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(refresh, 200);
});
onChange((why) => why === "slider" || refresh());
