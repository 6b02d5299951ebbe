// Text that the page reads or writes: the server's messages, and a model's sizes.

const OTHER_NAMES = {
  doublet: "dipole",
  efhw: "end-fed",
  endfed: "end-fed",
  "long-wire": "end-fed",
  "random-wire": "end-fed",
  "inverted-vee": "inverted-v",
  "inverted-l": "vertical",
  "ground-plane": "vertical",
  whip: "monopole",
  "delta-loop": "loop",
  quad: "loop",
  ocf: "off-center-dipole",
  windom: "off-center-dipole",
  beam: "yagi",
};

/** A message in pieces, of which every second is a flag or a whole quoted command. */
export const piecesOf = (text) => text.split(/('matchsynth [^']*'|(?<![\w-])--[a-z][a-z0-9-]*)/);

export const capitalised = (text) =>
  text.replace(/^(?!matchsynth)[a-z](?=[a-z]* )/, (first) => first.toUpperCase());

/** The model that a bare word such as "doublet" names, among these; or undefined. */
export function modelNamed(text, names) {
  const word = text
    .trim()
    .toLowerCase()
    .replace(/[\s_]+/g, "-")
    .replace(/:$/, "");
  return names.find((name) => name === (OTHER_NAMES[word] ?? word));
}

/** The name and the sizes in such as `yagi:lengths=1m,0.9m,diameter=6mm`. */
export function readModel(text) {
  const [name, ...rest] = text.split(":");
  const pairs = rest
    .join(":")
    .split(/,(?=\s*[a-z_]+\s*=)/i)
    .map((pair) => pair.split("=").map((each) => each.trim()))
    .filter((pair) => pair.length === 2);
  return { name: name.trim(), sizes: Object.fromEntries(pairs) };
}

export function writeModel(name, sizes) {
  const given = Object.entries(sizes).filter(([, text]) => text.trim());
  return `${name}:${given.map(([size, text]) => `${size}=${text.replace(/\s+/g, "")}`).join(",")}`;
}

/** A setting's value as its field or its chip shows it. */
export function textOf(value, between = "; ") {
  const plain = (each) => (typeof each === "object" ? JSON.stringify(each) : String(each));
  return [value ?? []].flat().map(plain).join(between);
}
