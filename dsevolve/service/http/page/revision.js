// Bringing the shop up to date from a newer export: first the list of changes, then all or none.
import { button, form, notify, problem, submit } from "./actions.js";
import { sendForm } from "./api.js";
import { desk } from "./desk.js";
import { badge, card, field, fill, h, table } from "./dom.js";
import { FileReading } from "./file_reading.js";
import { worded } from "./messages.js";
import { paging } from "./paging.js";
import { questionList, readingProblem } from "./questions.js";
import { confirmTime, reportTime, typed } from "./report_time.js";
import { undoButton } from "./reports.js";
import { timeField } from "./time_fields.js";
import { count } from "./words.js";

const KINDS = { vanished: ["Gone from the file", "bad"], new: ["New", "accent"], changed: ["Changed", "warn"], finished: ["Finished", "good"] };

export function revisionCard({ id, times }) {
  const doubts = h("div.optional"), asOf = timeField(times, "As of (optional)");
  const reading = new FileReading(() => fill(doubts, questionList(reading), readingProblem(reading)), id);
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
    const { shop } = desk, time = asOf.get() ?? reportTime(shop), asked = edits, { query, body, name } = await reading.request();
    if (time !== shop.now) query.set("time", time);
    const path = `${shop.path}/revision?${query}`, reply = await sendForm("POST", path, body);
    if (asked === edits) compared = { path, body, name, time, ...reply };
    draw();
  }

  async function apply() {
    const { path, body, name, time, revision, changes } = compared;
    await confirmTime(desk.shop, time);
    const { coded_notes: notes } = await sendForm("POST", `${path}&${new URLSearchParams({ apply: revision })}`, body);
    typed.time = null;
    fields.reset();
    reading.reset();
    forget();
    notify(`Applied ${count(changes.length, "change")} from ${name}.`, notes, undoButton(desk.shop, [{ id: revision, type: "revision" }]));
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

  const fields = form("revision", compare, h("div.fields", field("Revised files", reading.input), asOf.element), doubts, h("div.buttons", submit("Compare")));
  fields.oninput = forget;
  return card("Update from a revised table", h("p.sub", "Choose today's export. You see what differs first, and then apply all of it or none."), fields, preview);
}
