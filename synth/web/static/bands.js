// The bands of each port, as the one setting holds them: `port 2: 868MHz`, or with no prefix.

import { setSetting } from "./work.js";

const PREFIX = /^\s*ports?\s*([\d\s,-]+):\s*(.*)$/i;

/** The items of a field. A comma with no space after it may be a decimal one. */
export const itemsOf = (text) =>
  text
    .split(/;|,\s(?!\s*\d+\s*:)/)
    .map((each) => each.trim())
    .filter(Boolean);

function portsIn(list) {
  return list.split(",").flatMap((word) => {
    const [first, last = first] = word.split("-").map(Number);
    return Array.from({ length: Math.min(last - first + 1, 999) }, (_, k) => first + k);
  });
}

function apart(band) {
  if (typeof band !== "string") return { ports: band.port ? [band.port] : [], band };
  const found = band.match(PREFIX);
  return found ? { ports: portsIn(found[1]), band: found[2] } : { ports: [], band };
}

const plainPort = (settings) =>
  Number(settings.port ?? String(settings.differential ?? 1).split(",")[0]);

/** A map from each fed port to its bands. One with no prefix is of every fed port. */
export function bandsByPort(settings) {
  const pieces = [settings.bands ?? []].flat().map(apart);
  const named = [...new Set(pieces.flatMap((each) => each.ports))];
  const fed = named.length ? named : [plainPort(settings)];
  const isOf = (port) => (each) => !each.ports.length || each.ports.includes(port);
  return new Map(fed.map((port) => [port, pieces.filter(isOf(port)).map((each) => each.band)]));
}

export const bandsOf = (settings, port) => bandsByPort(settings).get(port) ?? [];

/** Gives one port its bands, and leaves the others theirs. */
export function setBands(work, port, bands) {
  const every = [...bandsByPort(work.settings).set(port, bands)]
    .filter(([, own]) => own.length)
    .sort(([a], [b]) => a - b);
  const isPlain = every.length === 1 && every[0][0] === plainPort(work.settings);
  const written = every.flatMap(([number, own]) =>
    own.map((band) => {
      if (typeof band === "string") return isPlain ? band : `port ${number}: ${band}`;
      return { ...band, port: isPlain ? undefined : number };
    }),
  );
  if (every.length && !isPlain) setSetting(work, "port", undefined);
  setSetting(work, "bands", written.length ? written : undefined);
}

/** A named band takes the place of the others; or if it is `added`, comes and goes beside them. */
export function withName(bands, name, isAdded) {
  if (!isAdded) return [name];
  return bands.includes(name) ? bands.filter((each) => each !== name) : [...bands, name];
}
