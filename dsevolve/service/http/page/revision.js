// Bringing the shop up to date from a newer export: first the list of changes, then all or none.
import { button, form, notify, problem, submit } from "./actions.js";
import { sendFile } from "./api.js";
import { desk } from "./desk.js";
import { badge, card, field, fill, h, table } from "./dom.js";
import { worded } from "./messages.js";
import { paging } from "./paging.js";
import { readOptions, recalledOptions } from "./read_options.js";
import { confirmTime, reportTime, typed } from "./report_time.js";
import { undoButton } from "./reports.js";
import { timeField } from "./time_fields.js";
import { count } from "./words.js";

const KINDS = { vanished: ["Gone from the file", "bad"], new: ["New", "accent"], changed: ["Changed", "warn"], finished: ["Finished", "good"] };

export function revisionCard({ id, times }) {
  const file = h("input", { type: "file", required: true }), asOf = timeField(times, "As of (optional)"), options = readOptions(recalledOptions(id));
  const preview = h("div"), pages = paging(50, () => draw());
  // The request whose changes are shown, and the reply to it.
  let compared = null, edits = 0;

  function forget() {
    [compared, edits] = [null, edits + 1];
    pages.reset();
    draw();
  }

  async function compare() {
    forget();
    const { shop } = desk, query = options.query(), time = asOf.get() ?? reportTime(shop), asked = edits;
    // A copy, since the browser will not read a file again that has been saved in the meantime.
    const chosen = new File([await file.files[0].arrayBuffer()], file.files[0].name);
    if (time !== shop.now) query.set("time", time);
    const path = `${shop.path}/revision?${query}`, reply = await options.offerAfter(sendFile("POST", path, chosen));
    if (asked === edits) compared = { path, chosen, time, ...reply };
    draw();
  }

  async function apply() {
    const { path, chosen, time, revision, changes } = compared;
    await confirmTime(desk.shop, time);
    const { coded_notes: notes } = await sendFile("POST", `${path}&${new URLSearchParams({ apply: revision })}`, chosen);
    typed.time = null;
    fields.reset();
    forget();
    notify(`Applied ${count(changes.length, "change")} from ${chosen.name}.`, notes, undoButton(desk.shop, [{ id: revision, type: "revision" }]));
  }

  function draw() {
    if (!compared) return fill(preview);
    const { changes, coded_notes: notes } = compared, groups = Object.keys(KINDS).map((kind) => [kind, changes.filter((change) => change.kind === kind)]);
    const all = groups.flatMap(([, own]) => own), counts = groups.filter(([, own]) => own.length).map(([kind, own]) => `${own.length.toLocaleString("en")} ${KINDS[kind][0].toLowerCase()}`);
    return fill(preview, h("h3", changes.length ? `Orders that differ: ${counts.join(", ")}` : "The file agrees with the shop."),
      notes.map((note) => h("p.sub", worded(desk.shop, note))),
      changes.length > 0 && [table([["Order", "name"], "Change", ["Detail", "words"]], pages.first(all).map(({ job, kind, detail }) => [h("b", job), badge(...KINDS[kind]), detail])),
        pages.more(all), h("div.buttons", button("button.primary", "Apply all changes", "apply", apply), h("button", { onclick: forget }, "Discard")), problem("apply")]);
  }

  const fields = form("revision", compare, h("div.fields", field("Revised file", file), asOf.element, submit("Compare")), options.element);
  fields.oninput = forget;
  return card("Update from a revised table", h("p.sub", "Choose today's export. You see what differs first, and then apply all of it or none."), fields, preview);
}
