"use strict";
// The live page. It asks for the list of shops each second, and redraws when the chosen one changes.
const POLL_MILLISECONDS = 1000;
const element = (id) => document.getElementById(id);
const gantt = new Gantt(element("chart"));
let chosen = new URLSearchParams(location.hash.slice(1)).get("shop"), shown = null, view = null, listed = null;

const pathOf = (shop) => `shops/${encodeURIComponent(shop)}`;

async function ask(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const response = await fetch(path, { ...options, headers: { ...options.headers, ...(token && { authorization: `Bearer ${token}` }) } });
  element("login").hidden = response.status !== 401;
  if (response.status === 204) return null;
  const answer = await response.json();
  if (!response.ok) throw new RangeError(answer.detail);
  return answer;
}

// Runs what the planner asked for, and shows its notes or why it was refused.
async function act(work) {
  let lines, className = "";
  try {
    lines = (await work())?.notes ?? [];
  } catch (error) {
    [lines, className] = [[error.message], "error"];
  }
  Object.assign(element("message"), { hidden: !lines.length, textContent: lines.join("\n"), className });
  if (className) element("message").scrollIntoView({ block: "nearest" });
  await refresh();
}

function onSubmit(id, work) {
  element(id).onsubmit = (event) => {
    event.preventDefault();
    act(() => work(element(id).elements));
  };
}

// A field holds the plant's wall time if the shop has a clock, and else a number.
const timeIn = (field) => (field.value === "" ? null
  : view.chart.clock ? gantt.times.timeAt(Date.parse(`${field.value}Z`) / 1000) : field.valueAsNumber);
const written = (time) => (view.chart.clock ? new Date(Math.round(gantt.times.wallAt(time)) * 1000).toISOString().slice(0, 19) : time);

function report(event) {
  const field = element("clock").elements.time;
  const time = field.dataset.edited ? timeIn(field) : view.reply.time;
  const id = `page-${crypto.getRandomValues(new Uint32Array(3)).join("-")}`;
  return ask(`${pathOf(chosen)}/events`, { method: "POST", body: JSON.stringify({ id, time, ...event }) })
    .then((reply) => { delete field.dataset.edited; return reply; });
}

function choose(shop) {
  [chosen, shown, gantt.moved] = [shop, null, false];
  delete element("clock").elements.time.dataset.edited;
  history.replaceState(null, "", shop === null ? "#" : `#${new URLSearchParams({ shop })}`);
}

function planFor(objective) {
  // The page is drawn anew even if this is refused, so that it shows the objective in force.
  return ask(pathOf(chosen), { method: "PATCH", body: JSON.stringify({ objective }) }).finally(() => { shown = null; });
}

function button(text, work) {
  return Object.assign(document.createElement("button"), { textContent: text, onclick: () => act(work) });
}

function fillChoices(select, names) {
  if (names.join("\n") === [...select.options].map((option) => option.value).join("\n")) return;
  const kept = select.value;
  select.replaceChildren(...names.map((name) => new Option(name, name, false, name === kept)));
}

function drawMachines() {
  const advised = new Map(view.reply.start_now.map((start) => [start.machine, start]));
  const bars = new Map(view.chart.machines.flatMap((machine) => machine.bars.map((bar) => [`${bar[0]} ${bar[5]}`, bar])));
  const name = (work) => (work ? `${work.job}, step ${bars.get(`${gantt.positions.get(work.job)} ${work.index}`)[1]}` : "");
  fillSection("machines", view.machines.map(({ id, state, running, next }) => {
    const actions = document.createDocumentFragment();
    if (advised.has(id)) actions.append(button("Start", () => report({ type: "started", ...advised.get(id) })));
    if (running) actions.append(button("Finish", () => report({ type: "finished", ...running })));
    if (state === "down") actions.append(button("Repaired", () => report({ type: "machine_up", machine: id })));
    return [id, state, name(running), name(advised.get(id) ?? next), advised.has(id) ? "now" : next ? gantt.times.moment(next.start) : "", actions];
  }));
}

function draw(summary) {
  const { chart, reply, reply: { decision } } = view;
  element("shop").hidden = false;
  gantt.show(chart);
  const { moment, span } = gantt.times, over = new Set(view.over);
  element("objective").value = reply.objective;
  element("proposal").hidden = reply.objective === "tardiness" || !chart.jobs.some((job) => job.due !== null && !over.has(job.id));
  showFigures(element("figures"), {
    ...objectiveFigures(gantt),
    "Now": moment(reply.time), "Expected end": moment(reply.makespan), "Open jobs": summary.open_jobs,
    "Top-K": summary.top_k,
  });
  showLateJobs(gantt, over);
  drawMachines();
  element("idea").textContent = `${decision.searched ? "Following a plan that was improved from " : ""}${decision.rule}: ${decision.idea}`;
  element("rule").textContent = decision.text;
  fillSection("runners-up", decision.runners_up.map((each) => [
    each.rule, each.idea, ...(each.makespan === null ? ["not tried", ""] : [moment(each.makespan), span(each.cost)])]));
  fillSection("decisions", view.decisions.toReversed().map((each) => [moment(each.time), each.event, each.objective, ruleName(each), each.idea, each.ms.toFixed(1)]));
  for (const field of document.querySelectorAll("#shop input[step]")) field.type = chart.clock ? "datetime-local" : "number";
  const { time } = element("clock").elements;
  if (!time.dataset.edited) time.value = written(reply.time);
  fillChoices(element("breakdown").elements.machine, view.machines.map((machine) => machine.id));
  fillChoices(element("order").elements.like, chart.jobs.map((job) => job.id));
}

async function update() {
  const shops = await ask("shops");
  if (!shops.some((shop) => shop.id === chosen)) choose(shops.at(-1)?.id ?? null);
  const names = JSON.stringify([chosen, shops.map((shop) => shop.id)]);
  if (listed !== names) {
    listed = names;
    element("opening").open = !shops.length;
    element("shops").replaceChildren(...shops.map(({ id }) => Object.assign(button(id, () => choose(id)), { ariaPressed: id === chosen })));
  }
  const summary = shops.find((shop) => shop.id === chosen);
  if (!summary) element("shop").hidden = true;
  if (!summary || summary.version === shown) return;
  const data = await ask(`${pathOf(summary.id)}/page`);
  if (summary.id !== chosen) return;
  [view, shown] = [data, summary.version];
  draw(summary);
}

// One update at a time, so that an old answer is never drawn over a newer one.
let updating = Promise.resolve();
function refresh() {
  updating = updating.then(update).then(() => { element("offline").hidden = true; }, (error) => {
    element("offline").hidden = error instanceof RangeError;
  });
  return updating;
}

onSubmit("login", ({ token }) => { sessionStorage.setItem("token", token.value.trim()); return ask("shops"); });
onSubmit("upload", async (fields) => {
  const [file] = fields.file.files, shop = fields.shop.value.trim() || file.name.replace(/\.[^.]*$/, "");
  const query = new URLSearchParams([...fields].filter(({ name, value }) => name && value && !["file", "shop"].includes(name))
    .flatMap(({ name, value }) => (name === "column" ? value.split(";") : [value]).map((each) => [name, each.trim()])));
  const type = /\.(csv|tsv)$/i.test(file.name) ? "text/csv" : "application/octet-stream";
  const reply = await ask(`${pathOf(shop)}?${query}`, { method: "PUT", body: file, headers: { "content-type": type } });
  choose(shop);
  return reply;
});
onSubmit("clock", () => report({ type: "tick" }));
onSubmit("breakdown", ({ machine, expected_end }) => report({ type: "machine_down", machine: machine.value, expected_end: timeIn(expected_end) }));
onSubmit("order", async ({ job, like, due, weight }) => {
  const { jobs } = await ask(`${pathOf(chosen)}/scenario?recent=true`);
  const { operations } = jobs.find((each) => each.id === like.value);
  return report({ type: "order", jobs: [{ id: job.value, due: timeIn(due), weight: Number(weight.value), operations }] });
});
element("clock").elements.time.oninput = ({ target }) => { target.dataset.edited = "yes"; };
element("objective").onchange = ({ target }) => act(() => planFor(target.value));
element("proposal").querySelector("button").onclick = () => act(() => planFor("tardiness"));
element("close").onclick = () => confirm(`Close ${chosen}? Its history is kept.`) && act(() => ask(pathOf(chosen), { method: "DELETE" }));
element("export").onclick = () => act(async () => {
  const href = URL.createObjectURL(new Blob([JSON.stringify(await ask(`${pathOf(chosen)}/scenario`))]));
  Object.assign(document.createElement("a"), { href, download: `${chosen}.json` }).click();
});

(async () => {
  for (;;) {
    if (!document.hidden) await refresh();
    await new Promise((resume) => { setTimeout(resume, POLL_MILLISECONDS); });
  }
})();
