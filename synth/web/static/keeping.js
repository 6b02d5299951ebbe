// Keeps the work and its undo on the server, and lists all that is kept there.
// The tab has its own copy too, so that a reload does not wait for the last saving.

import { ask, Lane, newName } from "./api.js";
import { $, make, setItems } from "./dom.js";
import { report } from "./messages.js";
import { announce, history, isGesture, onChange, work } from "./state.js";
import { blank, isInvested } from "./work.js";

const MOST_STAMPS = 20;
const unsent = new Map(); // the latest request for each name
const listing = new Lane();
let name = new URLSearchParams(location.search).get("work");
let stamps = []; // of this tab's last savings
let last = { text: "", isInvested: false };
let sending = null;
let listed = [];
let doomed = null; // the work that one more press deletes

const textOf = () => JSON.stringify([{ ...work, view: 0 }, history.past.length]);
const note = () => ({ text: textOf(), isInvested: isInvested(work) });

function rename(given) {
  name = given;
  const address = new URL(location);
  if (name) address.searchParams.set("work", name);
  else address.searchParams.delete("work");
  window.history.replaceState(null, "", address);
}

function keepInTab(isSent) {
  const { past, future } = history;
  try {
    sessionStorage.setItem("work", JSON.stringify({ name, work, past, future, stamps, isSent }));
  } catch {
    sessionStorage.removeItem("work"); // it is too large, and the server's copy will do
  }
}

async function send() {
  for (const [own, body] of unsent) {
    unsent.delete(own);
    const answer = await ask("save", body.work, body);
    report("keeping", answer);
    if (own !== name || !answer.done) continue;
    if (answer.done.name !== name) {
      // Another tab has changed that work, so this one's is now a copy.
      if (unsent.has(own))
        unsent.set(answer.done.name, { ...unsent.get(own), name: answer.done.name });
      unsent.delete(own);
      rename(answer.done.name);
    }
    keepInTab(!unsent.has(name));
  }
  sending = null;
  if ($("kept").open) await list();
}

function save() {
  if (!name) rename(newName());
  const [after, stamp] = [stamps, newName()];
  stamps = [...after.slice(-MOST_STAMPS), stamp];
  const [past, future] = [history.past, history.future].map((steps) =>
    steps.map((step) => JSON.parse(step)),
  );
  unsent.set(name, { name, work: structuredClone(work), past, future, stamp, after });
  keepInTab(false);
  sending ??= send();
}

function take(given, kept) {
  Object.assign(work, blank(), kept.work);
  Object.assign(history, { past: kept.past, future: kept.future });
  stamps = kept.stamps;
  last = note();
  rename(given);
  keepInTab(true);
}

const anew = () => take(null, { work: {}, past: [], future: [], stamps: [] });

async function open(given) {
  await sending;
  const answer = await ask("open", {}, { name: given });
  report("keeping", answer);
  if (!answer.done) return rename(name === given ? null : name);
  const { work: own, past, future, stamp } = answer.done;
  const texts = (steps) =>
    steps.map((step) => JSON.stringify({ ...blank(), ...step, view: undefined }));
  take(given, { work: own, past: texts(past), future: texts(future), stamps: [stamp] });
}

/** Takes up the work that the address names. */
export async function restore() {
  const own = JSON.parse(sessionStorage.getItem("work"));
  if (name && own?.name === name) {
    take(name, own);
    if (!own.isSent) save();
  } else if (name) {
    await open(name);
  }
  last = note();
  await list();
}

async function remove(own) {
  await sending;
  const answer = await ask("delete", {}, { name: own });
  report("keeping", answer);
  if (own === name && !answer.error) anew();
  announce();
  await list();
}

function item({ own, title, said, isOpen, isDoomed }) {
  const opening = make("button", { type: "button", disabled: isOpen, "data-focus": own }, title);
  opening.onclick = async () => {
    await open(own);
    announce();
    await list();
  };
  const ending = isDoomed ? " for good" : "";
  const labels = { "aria-label": `Delete ${title}${ending}`, "data-focus": `delete ${own}` };
  const onclick = () => (isDoomed ? remove(own) : doom(own));
  const deleting = make("button", { type: "button", ...labels, onclick }, `Delete${ending}`);
  const when = make("span", { className: "quiet" }, said);
  return make("li", { className: "row" }, opening, when, deleting);
}

function draw() {
  const style = { dateStyle: "medium", timeStyle: "short" };
  const items = listed.map(({ name: own, title, saved }) => ({
    own,
    title,
    said: own === name ? "open in this tab" : new Date(1000 * saved).toLocaleString([], style),
    isOpen: own === name,
    isDoomed: own === doomed,
  }));
  setItems($("kept-list"), items, item);
  $("kept-none").hidden = items.length > 0;
}

function doom(own) {
  doomed = own;
  draw();
}

async function list() {
  const answer = await listing.ask("list", {});
  if (!answer) return;
  listed = answer.done ?? [];
  draw();
}

$("kept").ontoggle = () => ($("kept").open ? list() : doom(null));
$("new").onclick = async () => {
  $("unclear").hidden = true;
  anew();
  announce();
  await list();
};
onChange((why) => {
  if (isGesture(why)) return;
  if (textOf() === last.text) return name && keepInTab(!sending);
  // The last antenna's work must not be left to the undo alone, so it stays in the list.
  if (why === "antenna" && last.isInvested) rename(newName());
  last = note();
  save();
});
