// The service's terms in a planner's words.

export const PRIORITIES = [[4, "Rush"], [2, "High"], [1, "Normal"], [0.5, "Low"]];
export const OBJECTIVES = [["tardiness", "Meeting due dates"], ["flow_time", "Short lead times"], ["makespan", "Finishing all work soon"]];

export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
export const percent = (share) => `${Math.round(100 * share)}%`;
export const priority = (weight) => new Map(PRIORITIES).get(weight) ?? `Weight ${weight}`;
export const stepName = (work) => `${work.job}, step ${work.step}`;

// A bare number means nothing without its header.
export const details = (order, most = 3) => Object.entries(order.details ?? {}).filter(([, text]) => text).slice(0, most)
  .map(([header, text]) => (/^[\d.,]+$/.test(text) ? `${header} ${text}` : text)).join(" · ");

// Samples cannot show that something is certain, or impossible.
export function chance({ futures }, share) {
  return share === 1 ? `over ${percent(1 - 1 / futures)}` : share === 0 ? `under ${percent(1 / futures)}` : percent(share);
}

export const costText = ({ times, reply }, cost) => (reply.objective === "makespan" ? times.moment(cost) : times.work(cost));
export const COSTS = { tardiness: "Lateness, weighted by priority", flow_time: "Time in the shop, weighted by priority", makespan: "End of all work" };

export function waitText({ reason, on }) {
  return {
    queue: `in the queue for ${on}`, breakdown: `while ${on} is broken down`, closed: `while ${on} is closed`,
    changeover: `for changeovers on ${on}`, wait: `in the set wait after ${on}`, crew: `waiting for ${on}`, part: `waiting for order ${on}`,
  }[reason] ?? `${reason}, ${on}`;
}

export function eventText(shop, event) {
  const { times } = shop, { job, machine } = event;
  const work = shop.byId.get(job)?.work[event.index], step = work ? stepName(work) : `A step of ${job}`;
  const period = () => `from ${times.moment(event.start)} to ${times.sameDay(event.end, event.start)}`;
  const terms = () => [
    "due" in event && (event.due === null ? "no due date" : `due ${times.due(event.due)}`),
    "weight" in event && `priority ${priority(event.weight).toLowerCase()}`,
    "not_before" in event && (event.not_before ? `not before ${times.moment(event.not_before)}` : "may start at any time"),
  ].filter(Boolean).join(", ");
  const texts = {
    order: () => `New order ${event.jobs.map((each) => each.id ?? each).join(", ")}${event.count > event.jobs.length ? ` and ${event.count - event.jobs.length} more` : ""}`,
    machine_down: () => `${machine} ${event.revised ? "is still down" : "broke down"}${event.expected_end ? `, expected back ${times.moment(event.expected_end)}` : ""}`,
    machine_up: () => `${machine} was repaired`,
    started: () => `${step} started on ${machine}`,
    finished: () => `${step} finished`,
    cancel: () => `${job} was cancelled`,
    update: () => `${job} changed: ${terms()}`,
    pin: () => `${step} was pinned to ${machine}`,
    unpin: () => `${step} was unpinned`,
    close: () => `Time off for ${machine} ${period()}`,
    open: () => `Overtime for ${machine} ${period()}`,
    revision: () => "A revised table was applied",
    tick: () => `The clock moved to ${times.moment(event.time)}`,
  };
  return texts[event.type]?.() ?? event.type;
}

const QUOTED = /("[^"]*")/;
const TIME = /\b((?:expected|starts|is down|is closed|shop is) at|until|settled up to|the time|(?:not_before|arrival) of) (\d+(?:\.\d+)?(?:e\+\d+)?)/g;
const FOR_PROGRAMS = [
  [/^(?:events\[\d+\]: )?(?:event[,:] )?/, ""],
  [/choose tardiness on the page, or PATCH the shop with \{[^}]*\}/, "use the button under Today"],
  [/^(?:upload\.csv|body)(?=[,:] )/, "The file"],
  [/(?<=Give |give | or |No |with )--([a-z]+(?:-[a-z]+)*)\b/g, (_, name) => `option "${name[0].toUpperCase()}${name.slice(1).replaceAll("-", " ")}"`],
  ["Send it without apply for a new list.", "Compare again."],
  ["To move the shop on too, give the time.", 'To move the shop on too, fill in "As of".'],
  ["No expected_end was given", "No time was given"],
  ['"expected_end" is before "time". Give a moment, not a duration.', "the repair cannot be expected before the breakdown."],
  ['"end" must be after "start" and "time". Give a moment, not a length.', "the end must be after the start, and must not be in the past."],
];

// A note or a refusal, which is written for programs, with dates for its times and words for its events.
export function plain(shop, message) {
  let text = FOR_PROGRAMS.reduce((soFar, [from, to]) => soFar.replace(from, to), message);
  if (shop) {
    text = text.replace(/job "([^"]*)", operation (\d+)/g, (whole, job, index) => {
      const work = shop.byId.get(job)?.work[index];
      return work ? `job "${job}", step ${work.step}` : whole;
    }).replace(/event "([^"]*)"/g, (whole, id) => {
      const event = shop.events.find((each) => each.id === id);
      return event ? `"${eventText(shop, event)}"` : whole;
    }).split(QUOTED).map((part, i) => (i % 2 ? part : part.replace(TIME, (_, words, time) => `${words} ${shop.times.moment(Number(time))}`))).join("");
  }
  return /^[a-z]+ /.test(text) ? text[0].toUpperCase() + text.slice(1) : text;
}
