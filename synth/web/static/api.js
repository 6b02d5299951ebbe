// Requests to the server, and what the user is told while they run.

import { $, all, make } from "./dom.js";

const BASE = new URL("..", import.meta.url);
const PATIENCE = 250; // ms before a job is spoken of
const statuses = new Map();

function showStatus() {
  $("status").textContent = [...statuses.values()].at(-1) ?? "";
}

/** Says something briefly. */
export function tell(text) {
  const key = {};
  statuses.set(key, text);
  showStatus();
  setTimeout(() => statuses.delete(key) && showStatus(), 2500);
}

async function* lines(response) {
  const [reader, decoder] = [response.body.getReader(), new TextDecoder()];
  let rest = "";
  for (let piece; !(piece = await reader.read()).done;) {
    const whole = (rest + decoder.decode(piece.value, { stream: true })).split("\n");
    rest = whole.pop();
    yield* whole;
  }
  if (rest) yield rest;
}

/** Gives `{done}` or `{error, field}`, or null if the signal cancelled it. */
async function post(path, body, { signal, doing, onNews } = {}) {
  const key = {};
  let [said, notice] = [`${doing}…`, ""];
  const timer = setTimeout(
    () => doing && statuses.set(key, notice || said) && showStatus(),
    PATIENCE,
  );
  try {
    const response = await fetch(new URL(path, BASE), { method: "POST", body, signal });
    if (response.status === 403) return { error: await response.text() };
    for await (const line of lines(response)) {
      const news = JSON.parse(line);
      if ("done" in news || "error" in news) return signal?.aborted ? null : news;
      onNews?.(news);
      notice = news.notice ?? notice;
      if (news.label) said = `${doing}: ${news.label}`;
      if (statuses.has(key)) statuses.set(key, notice || said) && showStatus();
    }
  } catch (error) {
    if (!(error instanceof TypeError || signal?.aborted)) throw error;
  } finally {
    clearTimeout(timer);
    if (statuses.delete(key)) showStatus();
  }
  const error =
    "matchsynth no longer answers; start 'matchsynth serve' again, and open its new address.";
  return signal?.aborted ? null : { error };
}

export function ask(name, screen, more = {}, options = {}) {
  return post(name, JSON.stringify({ screen, ...more }), options);
}

/** Requests of one kind, of which a newer one cancels an older. */
export class Lane {
  #running = null;

  get isBusy() {
    return this.#running !== null;
  }

  cancel() {
    this.#running?.abort();
    this.#running = null;
  }

  async ask(name, screen, more, options) {
    this.cancel();
    const own = (this.#running = new AbortController());
    const answer = await ask(name, screen, more, { ...options, signal: own.signal });
    if (this.#running === own) this.#running = null;
    return answer;
  }
}

export function newBatch() {
  return [...crypto.getRandomValues(new Uint8Array(8))]
    .map((byte) => byte.toString(16).padStart(2, "0"))
    .join("");
}

export async function upload(file, name = file.name, batch = newBatch()) {
  const most = Number(document.body.dataset.largest);
  if (file.size > most) return { error: `${name} is over ${most / 1e6} MB; export fewer points.` };
  try {
    await file.slice(0, 1).arrayBuffer();
  } catch {
    return { error: `${name} cannot be read. If it is a folder, zip it first.` };
  }
  return post(`upload?${new URLSearchParams({ name, batch })}`, file, {
    doing: `Reading ${file.name}`,
  });
}

function unfold(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details"))
    fold.open = true;
}

/** The text, with each flag that it names as a link to that setting's field. */
function linked(text) {
  return text.split(/(--[a-z0-9-]+)/).map((piece, place) => {
    const field = place % 2 && document.querySelector(`[data-flag="${piece}"]`);
    const onclick = (event) => (event.preventDefault(), unfold(field), field.focus());
    return field ? make("a", { href: `#${field.id}`, onclick }, piece) : piece;
  });
}

const shown = new Map();

/** Shows an error beside its field, or else at `usual`. With no answer, clears that owner's. */
export function report(owner, answer = null, usual = "error", scope = "settings") {
  const { error, field } = answer ?? {};
  const isBench = field === "built" || field === "measured";
  const names = [
    `${scope}-${field}`,
    `settings-${field}`,
    isBench ? "bench" : field === "elements" ? "parts" : field,
  ];
  const place = (field && names.map((name) => $(`${name}-error`)).find(Boolean)) || $(usual);
  if (!shown.delete(owner) && !error) return place;
  if (error)
    shown.set(owner, [
      place,
      error.replace(/^(?!matchsynth)[a-z](?=[a-z]* )/, (first) => first.toUpperCase()),
    ]);
  const texts = new Map(shown.values());
  for (const each of all(".error")) {
    const text = texts.get(each) ?? "";
    if (each.textContent !== text) each.replaceChildren(...linked(text));
    $(each.id.replace(/-?error$/, ""))?.setAttribute(
      "aria-invalid",
      Boolean(text) && /^(settings|front)-.+-|^span/.test(each.id),
    );
  }
  if (error) unfold(place);
  return place;
}
