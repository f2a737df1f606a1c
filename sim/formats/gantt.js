"use strict";
const { schedule, machines, arrivals, breakdowns } = JSON.parse(document.getElementById("data").textContent);

// Red and grey are kept for breakdowns and closed periods.
const ORDER_COLOURS = ["#4e79a7", "#f2a93b", "#59a14f", "#b07aa1", "#76b7b2", "#9c755f",
                       "#edd35a", "#6b6ecf", "#a0cbe8", "#8cd17d", "#f1b6da"];
const RULE_COLOURS = ["#d9e2ec", "#fce8b2", "#c6f0d8", "#e3d7f4", "#fbd9d3", "#cdeff5"];
const RULE_ROW = -1.2;
const MOST_ORDERS_DRAWN = 24;
const MOST_LABELLED_BARS = 300;

const number = (value) => value.toLocaleString("en", { maximumSignificantDigits: Math.abs(value) < 1e5 ? 6 : 16 });
// Plotly reads its labels as markup.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const rowOf = new Map(machines.map((machine, row) => [machine.id, row]));
const arrivalOf = new Map(arrivals);
const arrivalTimes = [...new Set(arrivalOf.values())].sort((a, b) => a - b);
const orderTimes = arrivalTimes.filter((time) => time > 0);
const horizon = schedule.makespan || 1;

function bars(name, spans, style) {
  return {
    type: "bar", orientation: "h", name, width: 0.7, hoverinfo: "text",
    base: spans.map((span) => span.start),
    x: spans.map((span) => span.end - span.start),
    y: spans.map((span) => span.row),
    hovertext: spans.map((span) => `${span.about}<br>${number(span.start)} to ${number(span.end)}`),
    text: spans.map((span) => span.label ?? ""),
    textposition: spans.some((span) => span.label) ? "inside" : "none",
    insidetextanchor: "middle", textangle: 0,
    ...style,
  };
}

function operationTraces() {
  // Past a couple of dozen orders, neighbours share a colour so that the legend stays readable.
  const size = Math.ceil(arrivalTimes.length / MOST_ORDERS_DRAWN);
  const groupOf = new Map(arrivalTimes.map((time, index) => [time, Math.floor(index / size)]));
  const groups = Array.from({ length: Math.ceil(arrivalTimes.length / size) || 0 }, () => []);
  const labelled = schedule.operations.length <= MOST_LABELLED_BARS;
  for (const { job, index, machine, start, end } of schedule.operations) {
    const about = `<b>${plain(job)}</b>, operation ${index}, on ${plain(machine)}`;
    const label = labelled ? plain(job) : "";
    groups[groupOf.get(arrivalOf.get(job))].push({ start, end, row: rowOf.get(machine), about, label });
  }
  return groups.map((spans, group) => {
    const time = arrivalTimes[group * size];
    const name = size > 1 ? `orders from ${number(time)}` : time ? `order at ${number(time)}` : "jobs at the start";
    const color = ORDER_COLOURS[group % ORDER_COLOURS.length];
    return bars(name, spans, { marker: { color, line: { color: "white", width: labelled ? 1 : 0.3 } } });
  });
}

function stopTrace(name, stops, color, shape) {
  const spans = stops.map(({ machine, start, end }) => (
    { start, end, row: rowOf.get(machine), about: `<b>${name}</b>, ${plain(machine)}` }));
  const pattern = { shape, fgcolor: color, bgcolor: "white", size: 6, solidity: 0.35 };
  return bars(name, spans, { width: 0.86, marker: { color, pattern, line: { color, width: 1 } } });
}

function ruleTrace() {
  const spans = [];
  for (const { time, rule } of schedule.decisions) {
    if (spans.at(-1)?.rule === rule) continue;
    if (spans.length) spans.at(-1).end = time;
    const about = `<b>${plain(rule)}</b>`;
    spans.push({ start: time, end: Math.max(time, horizon), row: RULE_ROW, rule, about, label: plain(rule) });
  }
  const rules = Object.keys(schedule.rules);
  const color = spans.map((span) => RULE_COLOURS[Math.max(0, rules.indexOf(span.rule)) % RULE_COLOURS.length]);
  return bars("rule in force", spans, { showlegend: false, marker: { color, line: { color: "white", width: 1 } } });
}

function orderTrace() {
  return {
    type: "scatter", mode: "markers", name: "order arrives", hoverinfo: "text",
    x: orderTimes, y: orderTimes.map(() => RULE_ROW - 0.6),
    hovertext: orderTimes.map((time) => `order at ${number(time)}`),
    marker: { symbol: "triangle-down", size: 10, color: "#1f2933" },
  };
}

function drawChart() {
  const closed = machines.flatMap(({ id, closed }) => closed.map(([start, end]) => ({ machine: id, start, end })));
  const traces = [...operationTraces(), stopTrace("closed", closed, "#9aa5b1", "\\"),
                  stopTrace("breakdown", breakdowns, "#d64545", "/"), ruleTrace(), orderTrace()];
  const orderLines = orderTimes.length > MOST_ORDERS_DRAWN ? [] : orderTimes.map((time) => (
    { type: "line", x0: time, x1: time, y0: RULE_ROW - 0.5, y1: machines.length - 0.5,
      line: { color: "#1f2933", width: 1, dash: "dot" } }));
  const shortened = (id) => (id.length > 30 ? `${id.slice(0, 29)}…` : id);
  Plotly.newPlot("chart", traces.filter((trace) => trace.x.length), {
    barmode: "overlay", shapes: orderLines, showlegend: true, hovermode: "closest",
    height: 190 + (machines.length + 2) * (machines.length > 30 ? 18 : 36),
    margin: { t: 30, r: 10, b: 45, l: 10 },
    font: { family: "system-ui, sans-serif", color: "#1f2933" },
    uniformtext: { mode: "hide", minsize: 10 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    xaxis: { title: { text: "time" }, range: [0, horizon * 1.01], showgrid: true, zeroline: false },
    yaxis: {
      range: [machines.length - 0.4, RULE_ROW - 0.9], automargin: true, fixedrange: true, zeroline: false,
      showgrid: false, ticklabelstandoff: 6, tickvals: [RULE_ROW, ...machines.keys()],
      ticktext: ["rule in force", ...machines.map((machine) => plain(shortened(machine.id)))],
    },
  }, { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]] });
}

function append(parent, tag, text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));
}

function fillTable(id, rows) {
  for (const cells of rows) {
    const row = document.getElementById(id).insertRow();
    for (const cell of cells) append(row, "td", cell);
  }
}

function drawFigures() {
  const figures = { "Makespan": schedule.makespan, "Lower bound": schedule.lower_bound, "Jobs": arrivals.length,
                    "Operations": schedule.operations.length, "Orders": orderTimes.length, "Breakdowns": breakdowns.length };
  for (const [name, value] of Object.entries(figures)) {
    if (value === null) continue;
    const figure = append(document.getElementById("figures"), "div");
    append(figure, "dt", name);
    append(figure, "dd", number(value));
  }
}

drawFigures();
drawChart();
fillTable("rules", Object.entries(schedule.rules));
fillTable("decisions", schedule.decisions.map(({ time, event, rule, ms }) => [number(time), event, rule, ms.toFixed(2)]));
