// What has been reported lately, and taking any of it back.
import { button, problem } from "./actions.js";
import { card, fill, h, table } from "./dom.js";
import { undo } from "./reports.js";
import { eventText } from "./words.js";

function row(shop, event) {
  const scope = `undo ${event.id}`;
  return [shop.times.moment(event.time), [eventText(shop, event), problem(scope)], (shop.may_plan || event.is_report) && button("button", "Undo", scope, () => undo(shop, [event]))];
}

export function historyView() {
  const list = h("div");
  return {
    element: card("History", h("p.sub", "The latest reports, newest first. Undo takes one back as if it had never been made, and the shop's time with it."), list),
    draw: (shop) => fill(list, shop.events.length ? table([["Time", "time"], "What was reported", ["", "actions"]], shop.events.map((event) => row(shop, event)))
      : h("p.empty", "Nothing has been reported yet.")),
  };
}
