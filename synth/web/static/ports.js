// For an antenna with several ports: a band's field for each, and which of them is in sight.

import { bandsOf, itemsOf, setBands } from "./bands.js";
import { $, all, make, setItems, setText } from "./dom.js";
import { change, look, onChange, work } from "./state.js";
import { textOf } from "./words.js";
import { same } from "./work.js";

const MOST_FIELDS = 8; // beyond this, the one field takes such as `port 1-16: 2.4GHz`
let ports = [];

function field(port) {
  const id = `band-of-${port}`;
  const input = make("input", { id, placeholder: "not fed", spellcheck: false, "data-port": port });
  input.setAttribute("list", "band-names");
  input.onchange = () => change((own) => setBands(own, port, itemsOf(input.value)));
  const label = make("label", { htmlFor: id }, `Band of port ${port}`);
  return make("div", { className: "field" }, label, input);
}

function fill() {
  for (const input of all("[data-port]")) {
    setText(input, textOf(bandsOf(work.settings, Number(input.dataset.port))));
  }
}

function portButton([port, isInSight]) {
  const own = { type: "button", "aria-pressed": isInSight, "data-focus": port };
  return make("button", { ...own, onclick: () => look({ port, span: "" }) }, `Port ${port}`);
}

export function showPorts(given, inSight) {
  if (!same(ports, given)) {
    ports = given;
    $("port-bands").replaceChildren(...(ports.length > MOST_FIELDS ? [] : ports.map(field)));
    $("one-band").hidden = $("port-bands").children.length > 0;
    fill();
  }
  const buttons = ports.map((port) => [port, port === inSight]);
  setItems($("ports"), buttons, portButton);
}

onChange((why) => why === "slider" || fill());
