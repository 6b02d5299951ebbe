// Requests to the server, and what the user is told while they run.

import { $ } from "./dom.js";

const BASE = new URL("..", import.meta.url);
const PATIENCE = 250; // ms before a job is spoken of
const statuses = new Map();
let pending = 0;

/** What the server told the page once: its limits, the kinds of job, and the models. */
export const told = JSON.parse(document.body.dataset.told);

/** Marks the page as busy until a promise has settled, and what follows from it has begun. */
export async function busyWith(promise) {
  pending += 1;
  document.body.dataset.busy = true;
  try {
    return await promise;
  } finally {
    setTimeout(() => {
      pending -= 1;
      document.body.dataset.busy = pending > 0;
    });
  }
}

function setStatus(key, text) {
  if (text) statuses.set(key, text);
  else statuses.delete(key);
  $("status").textContent = [...statuses.values()].at(-1) ?? "";
}

/** Says something briefly. */
export function tell(text) {
  const key = {};
  setStatus(key, text);
  setTimeout(setStatus, 4000, key);
}

async function* lines(response) {
  const [reader, decoder] = [response.body.getReader(), new TextDecoder()];
  let rest = "";
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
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
  const timer = setTimeout(() => doing && setStatus(key, notice || said), PATIENCE);
  try {
    const response = await fetch(new URL(path, BASE), { method: "POST", body, signal });
    if (response.status === 403) return { error: await response.text() };
    for await (const line of lines(response)) {
      const news = JSON.parse(line);
      if ("done" in news || "error" in news) return signal?.aborted ? null : news;
      onNews?.(news);
      notice = news.notice ?? notice;
      if (news.label) said = `${doing}: ${news.label}`;
      if (statuses.has(key)) setStatus(key, notice || said);
    }
  } catch (error) {
    if (!(error instanceof TypeError || error.name === "AbortError")) throw error;
  } finally {
    clearTimeout(timer);
    if (statuses.has(key)) setStatus(key);
  }
  const error =
    "matchsynth no longer answers; start 'matchsynth serve' again, and open this work from its list.";
  return signal?.aborted ? null : { error };
}

export function ask(name, work, more = {}, options = {}) {
  return busyWith(post(name, JSON.stringify({ ...more, work }), options));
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

  async ask(name, work, more, options) {
    this.cancel();
    const own = new AbortController();
    this.#running = own;
    const answer = await ask(name, work, more, { ...options, signal: own.signal });
    if (this.#running === own) this.#running = null;
    return answer;
  }
}

export function newName() {
  return [...crypto.getRandomValues(new Uint8Array(8))]
    .map((byte) => byte.toString(16).padStart(2, "0"))
    .join("");
}

/** Files of one `batch` can make a folder. */
export async function upload(file, name = file.name, batch = null) {
  const most = told.largest;
  if (file.size > most) return { error: `${name} is over ${most / 1e6} MB; export fewer points.` };
  try {
    await busyWith(file.slice(0, 1).arrayBuffer());
  } catch {
    return { error: `${name} cannot be read; check that it is a file, and drop it again.` };
  }
  const query = new URLSearchParams(batch ? { name, batch } : { name });
  return busyWith(post(`upload?${query}`, file, { doing: `Reading ${file.name}` }));
}
