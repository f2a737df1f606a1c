// Building and redrawing elements. A string is only ever added as text, never as markup.

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

// h("td.late", { title: "Why" }, "text", element). The properties may be left out.
export function h(name, ...children) {
  const [tag, ...classes] = name.split("."), element = document.createElement(tag);
  element.classList.add(...classes.filter(Boolean));
  if (children[0]?.constructor === Object) {
    const { dataset, style, list, ...properties } = children.shift();
    Object.assign(element, properties);
    Object.assign(element.dataset, dataset);
    Object.assign(element.style, style);
    if (list) element.setAttribute("list", list);
  }
  for (const child of present(children)) element.append(child);
  return element;
}

// Redraws a container. What has not changed stays in place, so that a click or a selection that is
// under way is not lost, and the focus returns to the control with the same `data-key`.
export function fill(container, ...children) {
  const key = container.contains(document.activeElement) && document.activeElement.dataset.key;
  patch(container, present(children).map((child) => (child instanceof Node ? child : new Text(child))));
  if (!key || document.activeElement.dataset.key === key) return;
  [...container.querySelectorAll("[data-key]")].find((each) => each.dataset.key === key)?.focus({ preventScroll: true });
}

function patch(container, wanted) {
  const old = [...container.childNodes];
  wanted.forEach((node, i) => {
    if (!old[i]) container.append(node);
    else if (old[i].isEqualNode(node)) return;
    else if (isPlainBox(node) && old[i].cloneNode().isEqualNode(node.cloneNode())) patch(old[i], [...node.childNodes]);
    else old[i].replaceWith(node);
  });
  for (const node of old.slice(wanted.length)) node.remove();
}

const isPlainBox = (node) => /^(DIV|SECTION|TABLE|TBODY|TR|TD)$/.test(node.nodeName);

// A header may be [text, class], and its cells then have that class too.
export function table(headers, rows) {
  const columns = headers.map((header) => [header].flat());
  const row = (cells) => h("tr", cells.map((cell, i) => h(`td.${columns[i][1] ?? ""}`, [cell])));
  return h("div.scroll", h("table",
    h("thead", h("tr", columns.map(([text, kind = ""]) => h(`th.${kind}`, { scope: "col" }, text)))), h("tbody", rows.map(row))));
}

export const card = (title, ...children) => h("section.card", { ariaLabel: title }, h("h2", title), children);

export const field = (label, control, hint) => h("label.field", h("span", label), control, hint && h("small", hint));

export const tickBox = (label, properties) => h("label.tick", h("input", { type: "checkbox", ...properties }), label);

export const sub = (...children) => h("div.sub", children);

export const badge = (text, tone = "") => h(`span.badge.${tone}`, text);

// `choices` are pairs of a value and its text.
export function select(choices, value, properties = {}) {
  return h("select", properties, choices.map(([each, text]) => new Option(text, each, String(each) === String(value), String(each) === String(value))));
}

export function meter(share, tone = "") {
  return h(`span.meter.${tone}`, h("i", { style: { width: `${Math.round(100 * Math.max(0, Math.min(1, share)))}%` } }));
}

export const tile = (title, value, more, tone = "") => h(`div.tile.${tone}`, h("dt", title), h("dd", value), h("dd.sub", more));
