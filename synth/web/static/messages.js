// The server's messages, which speak of flags and commands, as they are put on the page.

import { $, all, make } from "./dom.js";
import { look } from "./state.js";
import { capitalised, piecesOf } from "./words.js";

// What stands for a flag or a command that has no field of its own.
const PLACES = {
  "--built": ["What you fitted", "built"],
  "--measured": ["a build's sweep", "bench-file"],
  "--element": ["the parts", "add"],
  "--band": ["Band", "settings-bands"],
  "'matchsynth pareto'": ["Trade-offs", "front-start"],
  "'matchsynth retune'": ["Bench", "built"],
  "'matchsynth match'": ["the search for the best on paper", "search"],
  "'matchsynth models'": ["the form of models", "model-name"],
};

function unfold(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) {
    fold.open = true;
  }
}

/** Brings a field into sight, and gives it the focus. */
export function goTo(field) {
  const panel = field.closest("[role=tabpanel]");
  if (panel) look({ tab: panel.id });
  unfold(field);
  field.focus();
}

/** Of the fields that a selector finds, the one that is in view already, or else the usual one. */
function best(selector) {
  const fields = all(selector).filter((each) => !each.closest(".kind[hidden]"));
  return fields.find((each) => each.closest(".kind")) ?? fields[0];
}

export const labelOf = (field) => field.labels[0].textContent;

function link(word) {
  const selector = word.startsWith("--") ? `[data-flag="${word}"]` : null;
  const find = () => (PLACES[word] ? $(PLACES[word][1]) : selector && best(selector));
  if (!find()) return word;
  const onclick = (event) => {
    event.preventDefault();
    goTo(find());
  };
  return make("a", { href: `#${find().id}`, onclick }, PLACES[word]?.[0] ?? labelOf(find()));
}

const linked = (text) => piecesOf(text).map((piece, place) => (place % 2 ? link(piece) : piece));

/** Turns each flag in an element's text into a link to its field, by that field's name. */
export function nameFields(element) {
  if (!/--|'matchsynth/.test(element.textContent)) return;
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  const nodes = [];
  while (walker.nextNode()) nodes.push(walker.currentNode);
  for (const node of nodes.filter((each) => !each.parentElement.closest("svg, button"))) {
    if (piecesOf(node.data).length > 1) node.replaceWith(...linked(node.data));
  }
}

function placeOf(field, scope) {
  const named = (own) => /^\w+$/.test(field) && best(`[data-scope="${own}"][data-name="${field}"]`);
  const other = { built: "bench", measured: "bench", elements: "parts" }[field] ?? field;
  return $(`${(named(scope) || named("settings") || { id: other }).id}-error`);
}

const errors = new Map();

/** Shows an error beside its field, or else at `usual`. With no answer, clears that owner's. */
export function report(owner, answer = null, usual = "error", scope = "settings") {
  const { error, field } = answer ?? {};
  const place = (field && placeOf(field, scope)) || $(usual);
  if (!errors.delete(owner) && !error) return place;
  if (error) errors.set(owner, [place, capitalised(error)]);
  const texts = new Map(errors.values());
  for (const each of all(".error")) {
    const text = texts.get(each) ?? "";
    if (each.says !== text) each.replaceChildren(...linked(text));
    each.says = text;
    const own = $(each.id.replace(/-?error$/, ""));
    if (own?.matches("[data-scope], #span")) own.setAttribute("aria-invalid", Boolean(text));
  }
  if (error) unfold(place);
  return place;
}
