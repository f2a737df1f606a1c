// @ts-check
// The service's errors and notes in a planner's words. Their codes and values are in messages.yaml.
import { amount, eventText, listed } from "./words.js";

/**
 * @typedef {{ detail: string, code: string, values: Record<string, any> }} Message
 *
 * @typedef {object} Shop What this file needs of one.
 * @property {Map<string, { work: ({ step: string } | undefined)[] }>} byId
 * @property {{ id: string }[]} events
 * @property {{ moment(time: number): string, due(time: number): string }} times
 *
 * @typedef {object} Phrases How the open shop names things.
 * @property {(job: string, index: number) => string} step
 * @property {(time: number) => string} moment
 * @property {(time: number) => string} due
 * @property {(id: string) => string} event
 * @property {(cause: Message) => string} because
 *
 * @typedef {(values: Record<string, any>, say: Phrases) => string} Wording
 */

/** @type {Record<string, string>} */
const TERMS = { due: "due date", weight: "weight", not_before: "earliest start", quantity: "quantity" };

/** @type {(nearest: string | null) => string} */
const hint = (nearest) => (nearest ? ` Did you mean ${nearest}?` : "");

/**
 * Advice that is for the command line, and what the page says in its place.
 * @type {[RegExp, string][]}
 */
const WITHOUT_FLAGS = [
  [/ with --column weight=\./, ': choose "Left out" above it.'],
  [/ (Say which with|Give) --instance\b.*$/, " Save the one that you want as a file of its own."],
  [/(, or|: to read it so,) give --format [^.]*/g, ""],
  [/ (If it is FJSPLIB,|To run each job in the order listed, give) --format [^.]*\./, ""],
  [/^--answer .*there is no such question\..*$/, "An earlier answer no longer fits these files. Choose them again."],
];

/**
 * A wording that begins with the step that it is about.
 * @type {(rest: string | Wording) => Wording}
 */
const ofStep = (rest) => (values, say) => `${say.step(values.job, values.index)} ${typeof rest === "string" ? rest : rest(values, say)}`;

/**
 * A code that is not here is shown in the service's own words.
 * @type {Record<string, string | Wording>}
 */
const WORDINGS = {
  floor_only: "Only a planner can do that. Sign out, and sign in with the planner's token.",
  no_way_back: "The rules have changed since this was shown, so nothing was done. Look at them again.",
  no_shop: ({ shop }) => `There is no open shop "${shop}".`,
  shop_open_already: ({ shop }) => `The shop "${shop}" is open already. Give this one another name, or press "Update that shop".`,
  no_column: ({ source, label }) => `In ${source}, no column is ${label}. Choose which one is, or add it to the file.`,
  only_orders: ({ source }) => `${source} lists orders, but no steps. Choose the file of their routings together with it.`,
  bad_encoding: ({ source }) => `The letters in ${source} cannot be read. Save it as "CSV UTF-8", or as a workbook.`,
  questions: "The file raises questions. Choose it again, and answer them.",
  rule_with_top_k: "This shop has a fixed rule, so there are no others to try ahead.",
  journal_failed: ({ reason }) => `Nothing was saved: ${reason}. Tell whoever looks after the service.`,

  too_long_ago: ({ time, settled }, say) => `${say.moment(time)} is too long ago: the past is settled up to ${say.moment(settled)}. Give a later time.`,
  contradicts_later_event: ({ event, cause }, say) => `That contradicts the later report ${say.event(event)}. ${say.because(cause)}`,
  time_past_limit: ({ limit }, say) => `That time is after the end of the shop's calendar, ${say.moment(limit)}. Check the year.`,
  plan_past_limit: ({ years }) => `The plan would run for over ${years} years. Check the dates and the times, and that each machine shares some hours with its crew.`,
  repair_too_late: ({ years }) => `That repair is over ${years} years away. Check the year.`,
  repair_before_breakdown: "The repair cannot be expected before the breakdown.",
  period_over: "The end must be after the start, and must not be in the past.",
  time_without_date: "That date is outside the years 1 to 9999. Check the year.",

  not_ordered_yet: ({ job, ordered }, say) => `${job} was not ordered until ${say.moment(ordered)}.`,
  job_id_taken: ({ job }) => `There is already an order "${job}". Give this one another name.`,
  job_over: ({ job }) => `${job} is finished, so it cannot be changed.`,
  job_cancelled: ({ job }) => `${job} is cancelled, so it cannot be changed.`,
  job_started: ({ job }) => `${job} has started, so its earliest start cannot be changed.`,
  changed_meanwhile: ({ job, field, value }, say) => `Somebody else has just changed ${job}: its ${TERMS[field]} is now ${
    value === null ? "none" : field === "due" ? say.due(value) : field === "not_before" ? say.moment(value) : value}. Yours was not saved. Save again if yours is to stand.`,
  too_many_pieces: ofStep(({ pieces }) => `has only ${pieces} pieces.`),
  nothing_to_rework: ofStep("has not finished, so it cannot be reworked."),
  split_while_running: ofStep("is running. Report it finished first."),
  locked_already: ofStep(({ machine }) => `is locked on ${machine} already.`),
  start_of_held_job: ofStep("cannot start, since the order is on hold."),
  lock_not_kept: ofStep(({ machine }) => `is locked on ${machine}, but cannot run next there for now.`),
  hold_over: "The hold must end later than now.",
  quote_outdated: "The shop has changed, and that offer no longer holds. Nothing was ordered. Look at the new one.",
  export_asks: "It raises questions.",
  export_unreadable: ({ cause }, say) => `It may be half written. ${say.because(cause)}`,
  negative_due: "The due time cannot be negative.",

  not_for_loads: ({ machine }) => `${machine} takes one order at a time.`,
  load_of_two_families: ofStep(({ family, other, other_family: otherFamily }) => `is ${family}, and cannot share a load with ${other}, which is ${otherFamily ?? "of no family"}.`),
  load_without_family: ofStep("has no family, so it runs alone."),
  load_too_large: ({ size, machine, capacity }) => `That load comes to ${amount(size)}, and ${machine} holds ${amount(capacity)}. Leave some out.`,
  not_in_load: ofStep(({ machine }) => `is not on ${machine}.`),
  unknown_receipt: ({ receipt, material }) => `There is no delivery ${receipt} of ${material}.`,
  already_received: ({ receipt }) => `${receipt} has been reported as come. Undo that first.`,
  receipt_in_the_past: "That date has passed. If the delivery is here, say that it has come.",

  machine_not_down: ({ machine }) => `${machine} is not broken down.`,
  no_repair_to_revise: ({ machine }) => `${machine} is not broken down.`,
  machine_busy: ({ machine, job }) => `${machine} is busy with ${job}. Finish that first.`,
  machine_down: ({ machine, time }, say) => `${machine} is broken down at ${say.moment(time)}.`,
  machine_closed: ({ machine, time }, say) => `${machine} is closed at ${say.moment(time)}.`,

  no_operation: ofStep("does not exist."),
  operation_of_ended_job: ({ job }) => `${job} is finished.`,
  operation_with_unknown_machine: ofStep(({ machine, nearest }) => `names an unknown machine, ${machine}.${hint(nearest)}`),
  already_started: ofStep("has already started."),
  already_finished: ofStep("has already finished."),
  not_started: ofStep("has not started."),
  start_of_cancelled_job: ofStep("cannot start, since the order is cancelled."),
  start_before_release: ofStep(({ release }, say) => `cannot start before ${say.moment(release)}.`),
  start_before_leaders: ofStep(({ leaders }) => `cannot start until these orders are finished: ${leaders.join(", ")}.`),
  start_before_earlier_step: ofStep(({ job, earlier }, say) => `cannot start until ${say.step(job, earlier)} is finished.`),
  finish_before_earlier_step: ofStep(({ job, earlier }, say) => `cannot finish until ${say.step(job, earlier)} is finished.`),
  pieces_while_sent_ahead: ofStep("has sent pieces ahead. Give any scrap when the last running step finishes."),
  not_skilled: ofStep(({ pool, machine }) => `cannot be done by ${pool} on ${machine}.`),
  too_many_named: ofStep(({ pool }) => `does not need ${pool} as well.`),
  pinned_elsewhere: ofStep(({ machine }) => `is pinned to ${machine}. Unpin it first.`),
  not_pinned: ofStep("is not pinned."),
  not_eligible: ofStep(({ machine }) => `cannot run on ${machine}.`),
  pin_not_eligible: ofStep(({ machine, machines }) => `cannot run on ${machine}. Its machines are ${machines.join(", ")}.`),
  running_elsewhere: ofStep(({ machine }) => `is not running on ${machine}.`),

  event_id_taken: "Another report has that id. Reload the page, and try again.",
  no_event: "That report is not there to be taken back.",
  undo_of_undo: "An undo cannot be taken back. Report it again instead.",
  already_undone: "That has already been taken back.",
  undo_needed: ({ later, cause }, say) => `That cannot be taken back, since ${say.event(later)} depends on it. ${say.because(cause)} Undo that first.`,
  impossible_without: ({ cause }, say) => `Without it: ${say.because(cause)}`,
  names_ordered_job: "It is about that order.",
  revises_further: ({ job }) => `It changes ${job} further.`,

  revision_differs: "The shop or the file has changed since the list was shown, so nothing was applied. Compare again.",
  revised_as_unstarted: ofStep("was updated from a table as if it had not started."),

  repair_estimated: ({ expected }, say) => `No time was given, so the repair is expected at ${say.moment(expected)}.`,
  period_starts_now: ({ time }, say) => `The past stays as it was, so the period starts at ${say.moment(time)}.`,
  started_during_wait: ofStep(({ until }, say) => `is taken as started, though its wait was to last until ${say.moment(until)}.`),
  started_with_pool_closed: ofStep(({ pool }) => `is taken as started, though ${pool} is not at work.`),
  started_with_pool_full: ofStep(({ pool }) => `is taken as started, though no ${pool} is free.`),
  started_before_sent_ahead: ofStep("is taken as started, though its first pieces were not yet expected."),
  started_without_stock: ofStep(({ lacking, material }) => `is taken as started, though it lacks ${amount(lacking)} of ${material}. Count the stock, or report the delivery.`),
  started_before_closing: ofStep(({ time }, say) => `is taken as started, though it must not be interrupted and cannot end by ${say.moment(time)}.`),
  receipt_is_new: ({ receipt }) => `${receipt} is a new delivery.`,
  rest_not_expected: ({ quantity, receipt }) => `The other ${amount(quantity)} of ${receipt} are no longer expected.`,
  jobs_need_material: ({ material, jobs }) => `Planned again, since they need ${material}: ${listed(jobs)}.`,
  jobs_moved: ({ jobs }) => `With a new planned end: ${listed(jobs)}.`,
  jobs_short: ({ jobs }) => `Short of material, with no planned end: ${listed(jobs)}.`,
  jobs_no_longer_short: ({ jobs }) => `No longer short: ${listed(jobs)}.`,
  weight_without_due: "An order without a due date is never late, so its priority does little to hurry it.",
  table_without_time: ({ now }) => `The table does not say when it was made, so its progress counts as that of ${now}. Fill in "As of".`,
};

/** @type {(shop: Shop | null) => Phrases} */
const phrasesOf = (shop) => ({
  step: (job, index) => `${job}, step ${shop?.byId.get(job)?.work[index]?.step ?? index + 1}`,
  moment: (time) => shop?.times.moment(time) ?? String(time),
  due: (time) => shop?.times.due(time) ?? String(time),
  event(id) {
    const event = shop?.events.find((each) => each.id === id);
    return `"${event ? eventText(shop, event) : id}"`;
  },
  because: (cause) => worded(shop, cause),
});

/**
 * An error or a note of the service.
 * @param {Shop | null} shop
 * @param {Message} message
 * @returns {string}
 */
export function worded(shop, { detail, code, values }) {
  const plain = WITHOUT_FLAGS.reduce((text, [advice, instead]) => text.replace(advice, instead), detail);
  const wording = WORDINGS[code] ?? plain.replace(/^\p{Ll}(?=\p{Ll}* )/u, (first) => first.toUpperCase()); // A word, but no file's name.
  return typeof wording === "string" ? wording : wording(values, phrasesOf(shop));
}

/**
 * Any error: a refusal by the service, or one of the page's own.
 * @param {Shop | null} shop
 * @param {Error & { said?: Message }} error
 * @returns {string}
 */
export const errorText = (shop, error) => (error.said ? worded(shop, error.said) : error.message);
