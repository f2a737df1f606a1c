// @ts-check
// A figure that the service works out for a view, kept in step with the shop.
import { ask, inTurn } from "./api.js";
import { desk } from "./desk.js";
import { h } from "./dom.js";

const RETRY_MILLISECONDS = 5000;
// On a busy floor an answer is soon out of date. Resting so many times as long as it took leaves the service time for that floor.
const REST = 4;

/**
 * @template Answer
 * @param {Element} view While it is on show, it is drawn again when an answer comes.
 * @param {() => string} route Under the shop's path, with the query that the view's controls give.
 * @param {(shop: any) => void} draw
 * @param {(shop: any) => string} versionOf It is asked for again when this changes.
 * @returns {(shop: any, show: (answer: Answer) => unknown) => unknown} What to show: the latest answer, and any trouble in getting one.
 */
export function answers(view, route, draw, versionOf = (shop) => shop.version) {
  /** @type {{ route: string, version: string, answer: Answer } | null} */
  let latest = null;
  let trouble = "", restUntil = 0, timer = 0;

  const update = inTurn(async () => {
    const shop = /** @type {any} */ (desk.shop), asked = route(), began = performance.now(), isSame = latest?.route === asked;
    clearTimeout(timer);
    if (!shop || !view.isConnected || (isSame && latest?.version === versionOf(shop))) return;
    if ((isSame || trouble) && began < restUntil) {
      timer = setTimeout(update, restUntil - began);
      return;
    }
    try {
      latest = { route: asked, version: versionOf(shop), answer: await ask(`${shop.path}/${asked}`) };
      [trouble, restUntil] = ["", performance.now() + REST * (performance.now() - began)];
    } catch (error) {
      [trouble, restUntil] = [/** @type {Error} */ (error).message, performance.now() + RETRY_MILLISECONDS];
    }
    if (view.isConnected) draw(desk.shop);
  });

  return (shop, show) => {
    update();
    const fitting = latest?.route === route() ? latest : null;
    return [
      h("p.problem", { role: "status" }, trouble && `${fitting ? "This may be out of date. " : ""}${trouble}`),
      fitting ? h("div.stack", show(fitting.answer)) : !trouble && h("p.empty", "Loading…"),
    ];
  };
}
