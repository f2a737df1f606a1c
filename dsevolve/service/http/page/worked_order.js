// @ts-check
// One order in full, so that the planner can check its times against what the shop knows.
import { h, sub, table } from "./dom.js";
import { count } from "./words.js";

const MOST_MACHINES_NAMED = 4;

/** @type {(value: number) => string} */
const number = (value) => value.toLocaleString("en", { maximumSignificantDigits: 5 });

/** @param {import("./file_reading.js").Shop} shop */
export function workedOrder({ order, unit, orders, operations, machines }) {
  const totals = h("p", `In all: ${count(orders, "open order")}, with ${count(operations, "step")} to do on ${count(machines, "machine")}.`);
  if (!order) return totals;
  const facts = [...Object.entries(order.details).map(([name, text]) => `${name} ${text}`), order.due && `due ${order.due}`].filter(Boolean);
  const rows = order.steps.map(({ step, times, working, wait, needs, state }) => {
    const [first] = Object.values(times), names = Object.entries(times).map(([name, time]) => (time === first ? name : `${name} (${number(time)})`));
    const more = names.length > MOST_MACHINES_NAMED && ` or ${names.length - MOST_MACHINES_NAMED} more`;
    const remarks = [state, wait > 0 && `then waits ${number(wait)}`, needs.length > 0 && `needs ${needs.join(" and ")}`].filter(Boolean);
    return [step, [names.slice(0, MOST_MACHINES_NAMED).join(" or "), more], [working.replaceAll(" x ", " × "), sub(remarks.join("; "))], h("b", number(first))];
  });
  return h("div", h("h3", `Order ${order.id}, worked out`), sub(facts.join(" · ")),
    table(["Step", "On", "Sum", unit ? `Takes, in ${unit}` : "Takes"], rows), totals);
}
