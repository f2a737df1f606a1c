// The page round the chart: its figures and tables.
const data = JSON.parse(document.getElementById("data").textContent);
const { schedule, jobs, machines } = data;
const gantt = new Gantt(document.getElementById("chart"));
gantt.show(data);

const { moment, span } = gantt.times;
const total = (counts) => counts.reduce((sum, count) => sum + count, 0);
const setupTime = total(machines.flatMap((machine) => machine.bars.map((bar) => bar[8] ?? 0)));
const loads = data.loads.sort((a, b) => b[3] - a[3]), percent = (share) => `${Math.round(100 * share)}%`;
showFigures(document.getElementById("figures"), {
  ...objectiveFigures(gantt),
  "Makespan": span(schedule.makespan),
  "Ends": data.clock && moment(schedule.makespan),
  [(schedule.objective ?? "makespan") === "makespan" ? "Lower bound" : "Makespan at least"]: schedule.lower_bound === null ? null : span(schedule.lower_bound),
  "Bottleneck": loads[0][3] ? `${shortened(loads[0][0], MOST_IN_CELL)}, ${percent(loads[0][3])}` : null,
  "Jobs": jobs.length,
  "Operations": total(machines.map((machine) => machine.bars.length)),
  "Orders": gantt.orders.length || null,
  "Breakdowns": total(machines.map((machine) => machine.breakdowns.length)) || null,
  "Changeovers": total(machines.map((machine) => machine.bars.filter((bar) => bar[6]).length)) || null,
  "Setup time": setupTime ? span(setupTime) : null,
});

showLateJobs(gantt);
fillSection("waits", data.waits.map(([job, lateness, waits]) => [job, span(lateness), waits.join("; ")]));
fillSection("loads", loads.map(([machine, work, open, share]) => [
  machine, span(work), span(open), percent(share), Object.assign(document.createElement("progress"), { value: share })]));
fillSection("links", jobs.flatMap((job, position) => {
  const before = gantt.links.before(position), start = gantt.links.first(position)?.bar[3];
  const times = [before[0]?.ready, start].map((time) => (time === undefined ? "" : moment(time)));
  return before.length ? [[job.id, firstFew(before.map((each) => each.id)), ...times]] : [];
}));
fillSection("rules", Object.entries(schedule.rules));
fillSection("decisions", schedule.decisions.map((each) => [moment(each.time), each.event, ruleName(each), each.ms.toFixed(2)]));
for (const cell of document.querySelectorAll("#rules td:first-child")) cell.style.whiteSpace = "nowrap";
for (const cell of document.querySelectorAll("#rules td:last-child")) cell.className = "code";
