// The options that settle what a file leaves in doubt. A refusal names the one that it needs.
import { field, h, select } from "./dom.js";

// Each is its label, and its choices or the properties of its input.
const OPTIONS = {
  start: ["Start", { type: "datetime-local" }],
  timezone: ["Timezone", { placeholder: "Europe/Berlin" }],
  unit: ["Unit", ["seconds", "minutes", "hours", "days"]],
  dates: ["Dates", ["day-first", "month-first"]],
  decimal: ["Decimal", ["point", "comma"]],
  duplicates: ["Duplicates", ["shortest", "longest", "sum"]],
  priorities: ["Priorities", ["smallest-first", "largest-first"]],
  times: ["Times", ["per-piece", "per-order"]],
  quantities: ["Quantities", ["per-row", "per-job"]],
  zeros: ["Zeros", ["instant", "cannot"]],
  colons: ["Colons", ["hours", "minutes"]],
  lists: ["Lists", ["split", "keep"]],
  side_by_side: ["Side by side", ["steps", "alternatives"]],
  midnight: ["Midnight", ["start", "end"]],
  encoding: ["Encoding", { placeholder: "cp1250" }],
  sheet: ["Sheet", {}],
  column: ["Column", { placeholder: "time=Span; due=" }],
};

// A shop's next export will need the same options, but for its start.
export function rememberOptions(shop, query) {
  const kept = Object.keys(OPTIONS).filter((name) => name !== "start").map((name) => [name, query.getAll(name).join("; ")]);
  localStorage.setItem(`options ${shop}`, JSON.stringify(Object.fromEntries(kept)));
}

export const recalledOptions = (shop) => JSON.parse(localStorage.getItem(`options ${shop}`)) ?? {};

export function readOptions(values, ...more) {
  const controls = Object.entries(OPTIONS).map(([name, [label, kind]]) => field(label, Array.isArray(kind)
    ? select(["", ...kind].map((each) => [each, each]), values[name], { name }) : h("input", { name, defaultValue: values[name] ?? "", ...kind })));
  const element = h("details", h("summary", "Options, if the file leaves something in doubt"), h("div.fields.grid", controls, more));
  return {
    element,
    query: () => new URLSearchParams([...element.querySelectorAll("[name]")].filter(({ value }) => value)
      .flatMap(({ name, value }) => (name === "column" ? value.split(";") : [value]).map((each) => [name, each.trim()]))),
    // Shows the options if a refusal speaks of one.
    async offerAfter(request) {
      try {
        return await request;
      } catch (error) {
        element.open ||= /--[a-z]|option|query parameter/.test(error.message);
        if (error.said) error.said.detail = error.message.replace(/(?<= )--([a-z_-]+)/g, (flag, name) => `option "${OPTIONS[name.replaceAll("-", "_")]?.[0] ?? flag}"`);
        throw error;
      }
    },
  };
}
