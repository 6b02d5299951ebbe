// The Smith chart's read-out. The server gives the places on its curves, and the words for each.

import { $ } from "./dom.js";

const NEAR = 24; // pixels of the chart
let readouts = [];
let chosen = -1;

function show(index) {
  chosen = index;
  const [readout, svg] = [readouts[index], $("smith").querySelector("svg")];
  $("probe").hidden = $("readout").hidden = !readout;
  if (!readout) return;
  const [x, y, text] = readout;
  const scale = svg.clientWidth / svg.viewBox.baseVal.width;
  Object.assign($("probe").style, { left: `${x * scale}px`, top: `${y * scale}px` });
  $("readout").textContent = text;
}

export function setReadouts(list) {
  readouts = list;
  show(-1);
}

$("smith").onpointermove = $("smith").onpointerdown = (event) => {
  const svg = $("smith").querySelector("svg");
  if (!svg) return;
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(
    svg.getScreenCTM().inverse(),
  );
  const gaps = readouts.map(([x, y]) => Math.hypot(x - at.x, y - at.y));
  const least = Math.min(...gaps);
  show(least < NEAR ? gaps.indexOf(least) : -1);
};
$("smith").onpointerleave = (event) => event.pointerType === "touch" || show(-1);
$("smith").onblur = () => show(-1);
$("smith").onkeydown = (event) => {
  const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
  if (!step || !readouts.length) return;
  event.preventDefault();
  show((Math.max(chosen, -step) + step + readouts.length) % readouts.length);
};
