// A long list is drawn a part at a time.
import { h } from "./dom.js";

export function paging(size, redraw) {
  let most = size;
  return {
    reset() { most = size; },
    first: (items) => items.slice(0, most),
    more: (items) => items.length > most && h("p.links",
      h("button", { type: "button", onclick: () => { most += Math.max(size, most); redraw(); }, dataset: { key: "more" } }, "Show more"),
      h("span.sub", `${most.toLocaleString("en")} of ${items.length.toLocaleString("en")} are shown.`)),
  };
}
