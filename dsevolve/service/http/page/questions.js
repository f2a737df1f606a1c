// @ts-check
// What a file leaves open, each with its suggested answer already chosen.
import { h, select, sub } from "./dom.js";
import { count } from "./words.js";

/** @typedef {import("./file_reading.js").FileReading} FileReading */

const MOST_RADIOS = 3;

/** @type {(text: string) => string} */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @type {(reading: FileReading) => unknown} */
export const readingProblem = ({ problem }) => problem && h("p.problem", { role: "alert" }, problem);

/** @param {FileReading} reading */
export function questionList(reading) {
  const { questions } = reading;
  return questions.length > 0 && h("div", h("h3", `${count(questions.length, "question")} to check`),
    sub("The likeliest answer is chosen. The shop keeps your answers, so its next export does not ask again."),
    h("div.questions", questions.map((each) => question(reading, each))));
}

/**
 * @param {FileReading} reading
 * @param {import("./file_reading.js").Question} asked
 */
function question(reading, { id, place, text, choices, suggestion, effect }) {
  const chosen = reading.answers.get(id) ?? suggestion, pairs = Object.entries(choices).map(([choice, does]) => [choice, capitalised(does)]);
  /** @param {Event} event */
  const onchange = ({ target }) => reading.answer(id, /** @type {HTMLInputElement} */ (target).value);
  const controls = pairs.length > MOST_RADIOS
    ? [select(pairs, chosen, { onchange, ariaLabel: text, dataset: { key: `question ${id}` } }), chosen === suggestion && effect !== choices[chosen] && sub(effect.replace(choices[chosen] + " ", ""))]
    : pairs.map(([value, does]) => h("label.tick", h("input", { type: "radio", name: id, value, defaultChecked: value === chosen, onchange, dataset: { key: `${id}=${value}` } }), does));
  return h("fieldset.question", h("legend", text), sub(place), controls);
}
