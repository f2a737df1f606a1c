// Opening a shop from a file.
import { form, notify, submit } from "./actions.js";
import { pathOf, sendFile } from "./api.js";
import { refresh } from "./desk.js";
import { card, field, h, select } from "./dom.js";
import { go } from "./place.js";
import { readOptions, rememberOptions } from "./read_options.js";
import { effortFields } from "./settings.js";
import { OBJECTIVES } from "./words.js";

export function openingCard() {
  const file = h("input", { type: "file", required: true });
  const name = h("input", { maxLength: 200, pattern: "[^\\/]*", title: "No slashes", placeholder: "The file's name" });
  const objective = select([["", "What the file says"], ...OBJECTIVES], ""), options = readOptions({}, effortFields({ top_k: 1, budget: 0 }));

  async function open() {
    const [chosen] = file.files, shop = name.value.trim() || chosen.name.replace(/\.[^.]*$/, ""), query = options.query();
    if (objective.value) query.set("objective", objective.value);
    const { coded_notes: notes } = await options.offerAfter(sendFile("PUT", `${pathOf(shop)}?${query}`, chosen));
    rememberOptions(shop, query);
    fields.reset();
    go("today", { shop });
    await refresh();
    notify(`${shop} is open.`, notes);
  }

  const fields = form("opening", open, h("div.fields", field("File", file), field("Shop's name", name), field("Plan for", objective)),
    options.element, h("div.buttons", submit("Open")));
  return card("Open a new shop", h("p.sub", "Only the file is needed: your orders and routings in Excel, CSV or scenario JSON. ",
    h("code", "dsevolve template"), " writes a workbook to start from."), fields);
}
