// Behind a click: the rule in force, its formula, the runners-up and the decisions so far.
import { fill, h, table } from "./dom.js";
import { COSTS, OBJECTIVES, costText } from "./words.js";

function contents(shop) {
  const { times, reply: { decision, objective, cost } } = shop;
  const tried = (each) => (each.makespan === null ? ["not tried", ""] : [times.moment(each.makespan), costText(shop, each.cost)]);
  return [
    h("p", `The aim is ${new Map(OBJECTIVES).get(objective).toLowerCase()}. ${COSTS[objective]}: `, h("b", costText(shop, cost)), "."),
    h("p", "A rule gives each ready job a score on each of its machines, and the smallest score starts first. ",
      "It is picked afresh at each new order, change or breakdown."),
    h("h3", `${decision.searched ? "Following a plan that was improved from" : "Rule in force:"} ${decision.rule}`),
    h("p", decision.idea), h("p.code", decision.text),
    decision.runners_up.length > 0 && [h("h3", "Runners-up"),
      table([["Rule", "time"], ["Idea", "words"], ["Expected end", "time"], ["Expected cost", "time"]], decision.runners_up.map((each) => [each.rule, each.idea, ...tried(each)]))],
    h("h3", "Decisions, newest first"),
    table([["Time", "time"], "Occasion", "Objective", ["Rule", "time"], ["Idea", "words"], "Milliseconds"],
      shop.decisions.toReversed().map((each) => [times.moment(each.time), each.event, each.objective, ruleName(each), each.idea, each.ms.toFixed(1)])),
  ];
}

export function ruleDetails() {
  const body = h("div");
  return { element: h("details.card", h("summary", "The rule behind this plan"), body), draw: (shop) => fill(body, contents(shop)) };
}
