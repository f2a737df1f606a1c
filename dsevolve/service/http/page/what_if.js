// Trying overtime, or time off for a machine, and then putting it in the plan.
import { form, submit } from "./actions.js";
import { desk } from "./desk.js";
import { card, h, tickBox } from "./dom.js";
import { reportTime } from "./report_time.js";
import { commit } from "./reports.js";
import { timeField } from "./time_fields.js";
import { effects, totals, trial } from "./trial.js";

const group = (title, boxes) => boxes.length > 0 && h("fieldset", h("legend", title), h("div.ticks", boxes));

export function whatIfView({ times, machines, chart: { pools } }) {
  const kinds = [["open", "Overtime"], ["close", "Time off, such as maintenance"]]
    .map(([value, text], i) => tickBox(text, { type: "radio", name: "kind", value, defaultChecked: !i }));
  const [ofMachines, ofPools] = [machines, pools].map((all) => all.map(({ id }) => tickBox(id, { value: id })));
  const start = timeField(times, "From", { required: true }), end = timeField(times, "Until", { required: true });
  const chosen = (boxes) => boxes.filter(({ control }) => control.checked).map(({ control }) => control.value);
  const events = () => chosen([...ofMachines, ...ofPools]).map((machine) => ({ type: chosen(kinds)[0], machine, start: start.get(), end: end.get() }));
  const request = (shop) => ({ events: events().map((event) => ({ ...event, time: reportTime(shop) })) });

  function show(shop, answer, pages) {
    const needsCrew = chosen(kinds)[0] === "open" && pools.length > 0 && !chosen(ofPools).length;
    return [totals(shop, answer), needsCrew && h("p.sub", "Work that needs people or tools can only use the overtime if you tick them too."), effects(shop, answer, pages)];
  }

  async function apply() {
    if (!events().length) throw new Error("Tick at least one machine.");
    const { body } = await answer.current() ?? { body: request(desk.shop) };
    await commit(body.events, body.events[0].time, "changes", body);
    fields.reset();
    answer.edited();
  }

  const answer = trial("what-if", "Tick a machine and give the period, and the answer appears here.",
    (shop) => (fields.checkValidity() && events().length ? request(shop) : null), show);
  const fields = form("what-if", apply, group("What to try", kinds), group("Machines", ofMachines), group("People and tools", ofPools),
    start.element, end.element, h("div.buttons", submit("Put it in the plan")));
  answer.watch(fields);
  return {
    element: h("div.split", card("What if", h("p.sub", "Nothing changes until you put it in the plan."), fields), card("Who gains and who loses", answer.element)),
    draw: answer.follow,
  };
}
