// @ts-check
// The files that a planner has chosen, the answers given so far, and how the service reads them.
import { sendForm } from "./api.js";
import { h } from "./dom.js";
import { errorText, worded } from "./messages.js";

/**
 * The service's `/docs` page describes these.
 * @typedef {{ id: string, place: string, text: string, choices: Record<string, string>, suggestion: string, effect: string }} Question
 * @typedef {{ id: string, title: string, meaning: string, measure: string, cells: string[] }} Column
 * @typedef {{ id: string, source: string, holds: string, rows: number, columns: Column[], meanings: Record<string, string> }} Table
 * @typedef {{ step: string, times: Record<string, number>, working: string, wait: number, needs: string[], state: string }} Step
 * @typedef {{ id: string, details: Record<string, string>, due: string | null, steps: Step[] }} Order
 *
 * @typedef {object} Shop
 * @property {number} orders
 * @property {number} operations
 * @property {number} machines
 * @property {string | null} unit
 * @property {string | null} start
 * @property {string | null} timezone
 * @property {boolean} starts_now
 * @property {boolean} has_own_timezone
 * @property {{ machines: string[], shifts: string[] }[]} hours
 * @property {Order | null} order
 *
 * @typedef {object} Preview
 * @property {Table[]} tables
 * @property {Question[]} questions
 * @property {string[]} answered
 * @property {string | null} mapping
 * @property {Shop | null} shop
 * @property {import("./messages.js").Message | null} problem
 */

export class FileReading {
  /** @type {File[]} */ files = [];
  /** @type {Preview | null} */ preview = null;
  /** @type {string | null} */ problem = null;
  /** Those that are open, and those that were answered here. @type {Question[]} */ questions = [];
  /** @type {Map<string, string>} */ answers = new Map();
  /** The start and the zone, if they were set here. @type {Record<string, string>} */ options = {};
  /** Every machine's, if it was set here. @type {{ days: string, start: string, end: string } | null} */ shift = null;
  /** By table, whether the planner has unfolded it. @type {Map<string, boolean>} */ unfolded = new Map();
  /** @type {Promise<void>} */ #latest = Promise.resolve();
  #reads = 0;

  /**
   * @param {() => void} draw called whenever the reading has changed
   * @param {string} [shop] the open shop whose next export the files are
   */
  constructor(draw, shop) {
    this.draw = draw;
    this.shop = shop;
    /** @type {HTMLInputElement} */
    this.input = h("input", { type: "file", multiple: true, required: true, onchange: () => this.#choose() });
  }

  reset() {
    Object.assign(this, { files: [], preview: null, problem: null, questions: [], answers: new Map(), options: {}, shift: null, unfolded: new Map() });
    this.#reads += 1;
    this.draw();
  }

  /** @type {(id: string, choice: string) => void} */
  answer(id, choice) {
    this.answers.set(id, choice);
    this.readAgain();
  }

  /** @param {File[]} [chosen] files that take the place of the present ones */
  readAgain(chosen) {
    this.#latest = this.#read(chosen);
  }

  /** What to send, so that the files are read just as they are shown. */
  async request() {
    for (let awaited; awaited !== this.#latest;) await (awaited = this.#latest);
    const body = this.#form((file) => !isMapping(file) || !this.preview?.mapping);
    if (this.preview?.mapping) body.append("files", new File([this.preview.mapping], "answers.mapping.yaml"));
    return { body, query: new URLSearchParams(this.options), name: this.files.filter((file) => !isMapping(file)).map((file) => file.name).join(", ") };
  }

  #choose() {
    this.reset();
    if (this.input.files?.length) this.readAgain([...this.input.files]);
  }

  /** @param {(file: File) => boolean} isWanted */
  #form(isWanted) {
    const body = new FormData();
    for (const file of this.files.filter(isWanted)) body.append("files", file);
    if (this.shift) body.append("files", new File([`${Object.keys(this.shift)}\n${Object.values(this.shift)}\n`], "shifts.csv"));
    return body;
  }

  /** @param {File[]} [chosen] */
  async #read(chosen) {
    const read = ++this.#reads;
    try {
      // Copies, since the browser will not read a file again that has been saved in the meantime.
      const files = chosen ? await Promise.all(chosen.map(async (file) => new File([await file.arrayBuffer()], file.name))) : this.files;
      if (read !== this.#reads) return;
      this.files = files;
      const query = new URLSearchParams({ ...this.options, ...(this.shop && { shop: this.shop }) });
      for (const [id, choice] of this.answers) query.append("answer", `${id}=${choice}`);
      const preview = await sendForm("POST", `preview?${query}`, this.#form(() => true));
      if (read === this.#reads) this.#take(preview);
    } catch (error) {
      if (read === this.#reads) this.problem = errorText(null, /** @type {Error} */ (error));
    }
    if (read === this.#reads) this.draw();
  }

  /** A question keeps its place in the list once it is answered. @param {Preview} preview */
  #take(preview) {
    const open = new Map(preview.questions.map((each) => [each.id, each]));
    const kept = this.questions.filter(({ id }) => open.has(id) || preview.answered.includes(id));
    this.questions = [...new Map([...kept, ...preview.questions].map((each) => [each.id, each])).values()];
    this.preview = preview;
    this.problem = preview.problem && worded(null, preview.problem);
  }
}

/** @type {(file: File) => boolean} */
export const isMapping = (file) => /\.ya?ml$/i.test(file.name);
