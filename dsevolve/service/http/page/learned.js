// @ts-check
// What has been learned for the shop: a sentence, its evidence, the last verdicts and the way back.
import { button, notify, problem } from "./actions.js";
import { answers } from "./answers.js";
import { send } from "./api.js";
import { desk } from "./desk.js";
import { agree } from "./dialogs.js";
import { badge, card, fill, h, sub, table, tile } from "./dom.js";
import { count } from "./words.js";

/**
 * @typedef {number | null} Figure
 * @typedef {{ scenarios: number, gain: number, low: number, high: number, days: Figure, late: Figure, late_before: Figure,
 *   real_days: Figure, real_gain: Figure, real_late: Figure, real_late_before: Figure }} Evidence
 * @typedef {{ measure: string, real: Figure, twin: number, low: number, high: number }} Likeness
 * @typedef {{ recorded: string, outcome: keyof OUTCOMES, release: string, reason: string }} Verdict
 * @typedef {{ release: string, to: string, to_created: string | null, is_shared: boolean, held_days: number }} WayBack
 *
 * @typedef {object} Learned As `GET /learned` gives it.
 * @property {string} sentence
 * @property {string | null} next
 * @property {string | null} release
 * @property {string | null} plant
 * @property {string | null} created
 * @property {boolean} is_in_force
 * @property {string | null} problem
 * @property {Evidence | null} evidence
 * @property {Likeness[]} likeness
 * @property {Verdict[]} verdicts
 * @property {WayBack | null} way_back
 *
 * @typedef {{ path: string, version: string, reply: { objective: keyof COSTS } }} Shop What this file needs of one.
 */

// A night's learning does not change the shop's version, so the view asks again by itself.
const ASK_MILLISECONDS = 60_000;
const COSTS = { on_time: "Cost of late orders", tardiness: "Lateness in all", flow_time: "Time in the shop", makespan: "Time to finish all work" };
const OUTCOMES = { taken_up: ["Taken up", "good"], stayed_out: ["Stayed out", ""], chosen: ["Chosen", "accent"], went_back: ["Went back", "warn"] };

/** @type {(value: number) => string} */
const figure = (value) => value.toLocaleString("en", { maximumFractionDigits: 1 });

/** @type {(gain: number) => string} */
const change = (gain) => (gain ? `${Math.abs(gain) < 0.05 ? "under 0.1" : figure(Math.abs(gain))}% ${gain > 0 ? "lower" : "higher"}` : "no change");

/** @type {(moment: string) => string} By the browser's calendar, since it is real time and not the shop's. */
const dayOf = (moment) => new Date(moment).toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short" }).replace(",", "");

/** @type {(before: Figure, after: Figure, more: string) => HTMLElement | false} */
const lateTile = (before, after, more) => before !== null && after !== null && tile("Late orders", `${figure(before)} → ${figure(after)}`, more);

/** @type {(shop: Shop, evidence: Evidence) => HTMLElement} */
function evidenceCards({ reply }, { scenarios, gain, low, high, days, late, late_before: lateBefore, ...real }) {
  const cost = COSTS[reply.objective], noise = `Allowing for luck, ${change(low)} to ${change(high)}`;
  return h("div.pairs",
    card("In simulation",
      h("p.sub", `The previous rules and these each planned the same ${count(scenarios, "run")} of the twin${days ? `, of ${figure(days)} days each` : ""}. `,
        "The twin is a simulation with this plant's own orders, hours, overruns and breakdowns."),
      h("dl.tiles", lateTile(lateBefore, late, "In an average run"), tile(cost, change(gain), noise, low > 0 ? "good" : high < 0 ? "bad" : ""))),
    card("On real days", real.real_gain === null ? h("p.empty", "There was too little history to keep some back for this check.") : [
      h("p.sub", `Both also planned ${real.real_days ? `${figure(real.real_days)} days` : "a stretch"} of this plant's real orders that the learning had not seen. `,
        "That is less to go by, so luck plays a larger part."),
      h("dl.tiles", lateTile(real.real_late_before, real.real_late, "In that replay"), tile(cost, change(real.real_gain), "", real.real_gain < 0 ? "bad" : ""))]));
}

/** @type {(rows: Likeness[]) => HTMLElement} */
function likenessCard(rows) {
  const row = (/** @type {Likeness} */ { measure, real, twin, low, high }) => [
    measure,
    real === null ? sub("Not known") : [h("div", figure(real)), (real < low || real > high) && badge(real < low ? "Lower" : "Higher", "warn")],
    [figure(twin), sub(`${figure(low)} to ${figure(high)}`)],
  ];
  return card("Is the twin like the plant?",
    h("p.sub", "A real figure is marked if it is outside the twin's usual range. The more are marked, the less the simulation says about this plant."),
    table(["Measure", "Real", ["Twin", "time"]], rows.map(row)));
}

/** @type {(verdicts: Verdict[]) => HTMLElement} */
const verdictsCard = (verdicts) => card("The last verdicts", table([["Day", "time"], ["Why", "words"]], verdicts.map(({ recorded, outcome, release, reason }) => [
  [h("div", dayOf(recorded)), badge(OUTCOMES[outcome][0], OUTCOMES[outcome][1])], [reason, sub(`Release ${release}`)]])));

/** @type {(shop: Shop, way: WayBack, askAgain: () => void) => HTMLElement} */
function backButton(shop, way, askAgain) {
  const before = way.to_created ? `the rules that were learned on ${dayOf(way.to_created)}` : "the general rules";
  return button("button", "Use the previous rules…", "learned", async () => {
    await agree("Use the previous rules?", `From its next decision, this shop ${way.is_shared ? "and any other with the same machines are" : "is"} planned by ${before}. `
      + `For ${count(way.held_days, "day")}, nothing that is learned at night replaces them.`, "Use them", "Keep the present ones");
    await send("POST", `${shop.path}/learned/back`, { release: way.release }).finally(askAgain);
    notify(`The next decision uses ${before}.`);
  }, JSON.stringify(way));
}

export function learnedView() {
  let asked = 0, timer = 0;
  const body = h("div"), element = h("div.learned", body);
  const answer = answers(element, () => "learned", draw, (shop) => `${shop.version} ${asked}`);

  function askAgain() {
    clearTimeout(timer);
    if (!element.isConnected || !desk.shop) return;
    asked += 1;
    timer = setTimeout(askAgain, ASK_MILLISECONDS);
    draw(desk.shop);
  }

  /** @type {(shop: Shop, learned: Learned) => unknown} */
  const cards = (shop, { sentence, next, release, plant, created, evidence, likeness, verdicts, way_back: way, ...state }) => [
    card(created ? "What was learned" : "What this shop uses",
      h("p.sentence", sentence),
      created && h("p.sub", `Learned on ${dayOf(created)} for ${plant}, as release ${release}.`),
      state.problem && h("p.late", state.problem),
      !state.is_in_force && h("p", "The present plan was made with other rules. The change applies from the next new order, change or breakdown."),
      next && h("p", next),
      way && h("div.buttons", backButton(shop, way, askAgain)), problem("learned")),
    evidence && evidenceCards(shop, evidence),
    h("div.pairs", verdicts.length > 0 && verdictsCard(verdicts), likeness.length > 0 && likenessCard(likeness)),
  ];

  /** @param {any} shop */
  function draw(shop) {
    fill(body, answer(shop, (learned) => cards(shop, /** @type {Learned} */ (learned))));
  }

  return { element, draw, arrive: askAgain };
}
