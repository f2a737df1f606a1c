// Questions, and other things that open over the page.
import { Abandoned, form, setProblem, submit } from "./actions.js";
import { h } from "./dom.js";

const notice = document.getElementById("notice"), besideNotice = notice.nextElementSibling;

// Nothing behind a dialog can be pressed, so the notice with its Undo moves into one that stays open.
function placeNotice() {
  const front = [...document.querySelectorAll("dialog.wide[open]")].at(-1);
  if (front) front.append(notice); else if (notice.nextElementSibling !== besideNotice) besideNotice.before(notice);
}

addEventListener("hashchange", () => document.querySelectorAll("dialog[open]").forEach((each) => each.close()));

export function openDialog(name, title, ...children) {
  const dialog = h(name, { ariaLabel: title }, h("h2", title), children);
  dialog.addEventListener("close", () => { placeNotice(); dialog.remove(); });
  document.body.append(dialog);
  dialog.showModal();
  placeNotice();
  return dialog;
}

const back = (properties, text = "Go back") => h("button", { type: "button", dataset: { once: "" }, onclick: ({ target }) => target.closest("dialog").close(), ...properties }, text);

// Goes on if the planner agrees, and else abandons what was being done.
export function agree(title, text, yes, no) {
  return new Promise((resolve, reject) => {
    const onclick = () => { resolve(); dialog.close(); };
    const dialog = openDialog("dialog", title, h("p", text),
      h("div.buttons", h("button.primary", { onclick, dataset: { once: "" } }, yes), back({ autofocus: true }, no)));
    dialog.addEventListener("close", () => reject(new Abandoned()));
  });
}

// A small form, which stays open with any refusal until its work is done.
export function askFor(title, fields, yes, work) {
  const dialog = openDialog("dialog", title, form("dialog", async () => { await work(); dialog.close(); }, fields, h("div.buttons", submit(yes), back())));
  setProblem("dialog", null);
}
