// Quoting a new order: when it would be done, how surely, and at whose cost. Then accepting it.
import { form, submit } from "./actions.js";
import { desk } from "./desk.js";
import { card, field, fill, h, select, sub, tile } from "./dom.js";
import { routingOf } from "./order.js";
import { linkTo, place } from "./place.js";
import { report } from "./reports.js";
import { SAFE_CHANCE } from "./shop.js";
import { dueField, timeField } from "./time_fields.js";
import { totals, trial } from "./trial.js";
import { PRIORITIES, chance, details, waitText } from "./words.js";

const scaled = (operation, factor) => ({
  ...operation, times: Object.fromEntries(Object.entries(operation.times).map(([machine, time]) => [machine, time * factor])) });

function headline(shop, job, hasChances) {
  const { times } = shop;
  if (!hasChances) return h("p.verdict", "Working out how sure that is…");
  if (job.due === null) return h("p.verdict", `It is 90% sure to be done by ${times.moment(job.p90)}.`);
  const [tone, words] = job.on_time >= SAFE_CHANCE && !job.tardiness ? ["good", "Yes"] : job.on_time >= 0.5 || !job.tardiness ? ["warn", "Risky"] : ["bad", "No"];
  return h(`p.verdict.${tone}`, `${words}: the chance of being done by ${times.due(job.due)} is ${chance(shop, job.on_time)}.`);
}

export function quoteView({ times }) {
  const name = h("input", { maxLength: 200, required: true, autocomplete: "off" }), choices = h("datalist", { id: "known-orders" });
  const like = h("input", { list: choices.id, required: true, autocomplete: "off" });
  const size = h("input", { type: "number", min: 0.001, step: "any", value: 1, required: true }), customer = h("input", { maxLength: 200 });
  const due = dueField(times), notBefore = timeField(times, "Not before (optional)"), weight = select(PRIORITIES, 1);
  // An order may be quoted before it has a name.
  const draft = `quote-${Date.now()}`;

  async function order(shop, id) {
    const model = shop.byId.get(like.value) ?? shop.byId.get(like.value.trim());
    if (!model) throw new Error(`There is no order "${like.value}" to take the steps from. Choose one from the list.`);
    const header = Object.keys(model.details ?? {}).find((each) => /customer/i.test(each)) ?? "Customer";
    const job = { id, due: due.get(), not_before: notBefore.get() ?? 0, weight: Number(weight.value), details: customer.value ? { [header]: customer.value } : {} };
    const factor = size.valueAsNumber, operations = (await routingOf(shop, model.id)).map((each) => scaled(each, factor));
    return [{ type: "order", jobs: [{ ...job, operations }] }];
  }

  function eventsOf(shop) {
    const isBeingTyped = document.activeElement === like && !shop.byId.has(like.value.trim());
    const isValid = [...fields.elements].every((each) => each === name || each.validity.valid);
    if (shop.byId.has(name.value.trim())) throw new Error(`There is already an order "${name.value.trim()}". Give this one another name.`);
    return isValid && !isBeingTyped ? order(shop, draft) : null;
  }

  function show(shop, answer) {
    const job = answer.jobs.find(({ id }) => id === draft), after = shop.byId.get(like.value.trim())?.after ?? [];
    const sure = (time) => (answer.hasChances ? times.moment(time) : "…");
    if (job.end === null) return h("p.empty", "That order has no steps.");
    return [
      headline(shop, job, answer.hasChances),
      after.length > 0 && h("p.sub", `This is for its own steps alone, without the parts that come before it (${after.join(", ")}).`),
      h("dl.tiles", tile("Planned end", times.moment(job.end), "if all goes to plan"), tile("50% sure by", sure(job.p50), "as likely as not"),
        tile("90% sure by", sure(job.p90), "allowing for orders to come")),
      job.waits.length > 0 && sub(`It would lose ${job.waits.slice(0, 2).map((wait) => `${times.span(wait.time)} ${waitText(wait)}`).join(", and ")}.`),
      h("h3", "The shop with this order"), totals(shop, answer),
    ];
  }

  async function accept() {
    await report(await order(desk.shop, name.value.trim()));
    fields.reset();
    answer.edited();
  }

  const answer = trial("quote", "Choose an order with the same steps, and the answer appears here as you type.", eventsOf, show);
  const fields = form("quote", accept, field("Same steps as order", like), choices,
    field("Size, against that order", size, "2 doubles each step's time. Setups stay."), due.element,
    field("Priority", weight), notBefore.element, field("Name of the new order", name), field("Customer (optional)", customer),
    h("div.buttons", submit("Accept the order")));
  answer.watch(fields);
  like.onblur = () => desk.shop?.byId.has(like.value) || answer.edited();
  return {
    element: h("div.split", card("Quote or add an order", h("p.sub", "Nothing changes until you accept it."), fields), card("Can we do it?", answer.element)),
    draw(shop) {
      fill(choices, shop.orders.map((each) => new Option(details(each), each.id)));
      answer.follow(shop);
    },
    arrive() {
      if (!place().like) return;
      like.value = place().like;
      history.replaceState(null, "", linkTo("quote"));
      answer.edited();
    },
  };
}
