// Small helpers for the document. A user's text is only ever set as text.

export const $ = (id) => document.getElementById(id);
export const all = (selector, within = document) => [...within.querySelectorAll(selector)];

/** An element with properties, of which those with a dash are attributes, and children. */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-")) element.setAttribute(name, value);
    else element[name] = value;
  }
  element.append(...children);
  return element;
}

export function button(text, label, onclick, disabled = false) {
  return make(
    "button",
    { type: "button", title: label, "aria-label": label, onclick, disabled },
    text,
  );
}

/** Redraws a container, and gives the focus back to whatever then has the same `data-focus`. */
export function keepingFocus(container, redraw) {
  const inside = container.contains(document.activeElement) ? document.activeElement : null;
  redraw();
  if (!inside || inside.isConnected) return;
  const key = (each) => each.dataset.focus ?? (each.tabIndex >= 0 ? each.dataset.row : undefined);
  const next = all("[data-focus], [data-row]", container).filter(
    (each) => !each.disabled && each.tabIndex >= 0,
  );
  (next.find((each) => key(each) === key(inside)) ?? next[0])?.focus({ preventScroll: true });
}

/**
 * Gives a container a child for each item, which is plain data and all that `draw` depends on.
 * The child of an unchanged item stays, since a press or typing may be under way in it.
 */
export function setItems(container, items, draw) {
  const spare = [...container.children];
  const children = items.map((item) => {
    const shows = JSON.stringify(item);
    const place = spare.findIndex((each) => each.item === shows);
    return place < 0 ? Object.assign(draw(item), { item: shows }) : spare.splice(place, 1)[0];
  });
  keepingFocus(container, () => {
    for (const each of spare) each.remove();
    for (const [place, each] of children.entries()) {
      const there = container.children[place] ?? null;
      if (there !== each) container.insertBefore(each, there);
    }
  });
}

/** The points of a picture are small, and a finger is not. */
function pointNear({ target, clientX, clientY }) {
  const points = all(".point", target.closest("svg") ?? make("i"));
  const gaps = points.map((point) => {
    const { x, y, width, height } = point.getBoundingClientRect();
    return Math.hypot(x + width / 2 - clientX, y + height / 2 - clientY);
  });
  return Math.min(...gaps) < 18 && points[gaps.indexOf(Math.min(...gaps))];
}

/** Calls back with the number of the row or the point that is clicked, or chosen with Enter. */
export function onRow(container, choose) {
  const handle = (event) => {
    const target =
      event.target.closest("[data-row]") ?? (event.type === "click" && pointNear(event));
    if (target && (event.type === "click" || (event.key === "Enter" && target.tagName === "TR"))) {
      choose(Number(target.dataset.row));
    }
  };
  container.addEventListener("click", handle);
  container.addEventListener("keydown", handle);
}

export function markRow(container, row) {
  for (const each of all("[data-row]", container))
    each.classList.toggle("chosen", Number(each.dataset.row) === row);
}

export function download(name, data) {
  const link = make("a", { href: URL.createObjectURL(new Blob([data])), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function pickFiles(multiple = false) {
  return new Promise((resolve) => {
    const onchange = (event) => resolve([...event.target.files]);
    Object.assign($("picker"), { value: "", multiple, onchange }).click();
  });
}

/** Puts in HTML that the server made, unless it is there already. Says whether it was new. */
export function setHtml(element, html = "") {
  if (element.shows === html) return false;
  element.shows = html;
  keepingFocus(element, () => {
    element.innerHTML = html;
  });
  return true;
}

/** Fills a field, unless it was last filled with that text: what is being typed then stays. */
export function setText(field, text) {
  if (field.shows !== text) Object.assign(field, { value: text, shows: text });
}
