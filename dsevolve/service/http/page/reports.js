// Telling the shop what has happened, and taking it back.
import { button, notify } from "./actions.js";
import { Refused, send } from "./api.js";
import { desk } from "./desk.js";
import { confirmDates, confirmTime, reportTime, typed } from "./report_time.js";
import { eventText } from "./words.js";

// The last request, if its reply was lost. Trying it again sends the same ids, so nothing is applied twice.
let unanswered = null;

const newId = () => `page-${crypto.getRandomValues(new Uint32Array(3)).join("-")}`;

// Posts events in order, and gives them as sent, with the notes. If one is refused, those before it are taken back.
async function post(shop, events, time) {
  const key = JSON.stringify([shop.number, events, typed.time]), notes = new Map();
  if (unanswered?.key !== key) unanswered = { key, sent: events.map((event) => ({ id: newId(), time, ...event })) };
  const { sent } = unanswered;
  for (const [i, event] of sent.entries()) {
    try {
      for (const note of (await send("POST", `${shop.path}/events`, event)).coded_notes) notes.set(note.detail, note);
    } catch (error) {
      if (error instanceof Refused) unanswered = null;
      if (error instanceof Refused && i && event.type !== "undo") await takeBack(shop, sent.slice(0, i));
      throw error;
    }
  }
  unanswered = null;
  return { sent, notes: [...notes.values()] };
}

// Reports events that all happen at one time.
export async function report(events, time = reportTime(desk.shop)) {
  const { shop } = desk;
  await confirmTime(shop, time);
  await confirmDates(shop, events[0]);
  const { sent, notes } = await post(shop, events, time);
  typed.time = null;
  notify(`${textOf(shop, sent)}.`, notes, undoButton(shop, sent));
}

export const undoButton = (shop, events) => button("button", "Undo", "notice", () => undo(shop, events));

const textOf = (shop, events) => eventText(shop, { ...events[0], machine: events.map(({ machine }) => machine).join(", ") });

const takeBack = (shop, events) => post(shop, events.toReversed().map(({ id }) => ({ type: "undo", event: id })));

export async function undo(shop, events) {
  await takeBack(shop, events);
  notify(`Taken back: ${textOf(shop, events)}.`);
}
