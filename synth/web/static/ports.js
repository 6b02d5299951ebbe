// For an antenna with several ports: a band's field for each, and which of them is in sight.

import { bandsOf, itemsOf, setBands } from "./bands.js";
import { $, all, keepingFocus, make } from "./dom.js";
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
    const text = textOf(bandsOf(work.settings, Number(input.dataset.port)));
    if (input.shows !== text) Object.assign(input, { value: text, shows: text });
  }
}

export function showPorts(given, inSight) {
  if (!same(ports, given)) {
    ports = given;
    $("port-bands").replaceChildren(...(ports.length > MOST_FIELDS ? [] : ports.map(field)));
    $("one-band").hidden = $("port-bands").children.length > 0;
    fill();
  }
  const buttons = ports.map((port) => {
    const own = { type: "button", "aria-pressed": port === inSight, "data-focus": port };
    return make("button", { ...own, onclick: () => look({ port, span: "" }) }, `Port ${port}`);
  });
  keepingFocus($("ports"), () => $("ports").replaceChildren(...buttons));
}

onChange((why) => why === "slider" || fill());
