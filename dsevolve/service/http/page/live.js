// The planner's desk. This puts the page together, and shows the view that the address names.
// A view is { element, draw(shop), arrive() }. It is built once for a shop, and `draw` touches none
// of its inputs, so nothing that is being typed is lost.
import { clearOldProblems, clearProblems, notify } from "./actions.js";
import { clockBar } from "./clock.js";
import { desk, keepUpToDate, onChange, refresh } from "./desk.js";
import { fill, h } from "./dom.js";
import { historyView } from "./history.js";
import { learnedView } from "./learned.js";
import { listsView } from "./lists.js";
import { loadView } from "./load.js";
import { resultsView } from "./results.js";
import { machineView } from "./machine.js";
import { materialsView } from "./materials.js";
import { navigation } from "./navigation.js";
import { openingCard } from "./opening.js";
import { ordersView } from "./orders.js";
import { go, place } from "./place.js";
import { quoteView } from "./quote.js";
import { remediesView } from "./remedies.js";
import { revisionCard } from "./revision.js";
import { noteArrivals } from "./sending.js";
import { settingsCard } from "./settings.js";
import { signInCard } from "./sign_in.js";
import { todayView } from "./today.js";
import { whatIfView } from "./what_if.js";

const element = (id) => document.getElementById(id);
const opening = openingCard(), signIn = signInCard(), showViews = navigation(element("tabs"));

function shopView(shop) {
  const cards = [revisionCard(shop), settingsCard(shop)], last = h("div");
  return { element: h("div.stack", cards.map((each) => each.element), last), draw: (now) => cards.forEach((each) => each.draw(now)), arrive: () => last.append(opening) };
}

// The most used come first.
const VIEWS = new Map([
  ["today", ["Today", todayView]], ["orders", ["Orders", ordersView]], ["remedies", ["What would help", remediesView]], ["quote", ["Quote", quoteView]],
  ["load", ["Load", loadView]], ["lists", ["Lists", listsView]], ["machine", ["Machine", machineView]], ["what-if", ["What if", whatIfView]],
  ["materials", ["Materials", materialsView]], ["results", ["Results", resultsView]], ["learned", ["Learned", learnedView]],
  ["history", ["History", historyView]], ["shop", ["Shop", shopView]],
]);
const PLANNERS_VIEWS = ["remedies", "quote", "what-if", "learned", "shop"];
const FLOORS_FIRST = ["machine", "today", "lists", "history"];
const isFor = (shop, name) => VIEWS.has(name) && (shop?.may_plan || !PLANNERS_VIEWS.includes(name)) && (name !== "materials" || shop?.materials.length > 0);
// What has been built for the shop with that number, and the view that is on show.
let built = { number: null }, shown = null;

function showOnly(container, ...children) {
  const wanted = children.filter(Boolean);
  if (wanted.length !== container.children.length || wanted.some((child, i) => container.children[i] !== child)) container.replaceChildren(...wanted);
}

function drawHeader(shop, current) {
  const names = (desk.shops ?? []).map(({ id }) => id), choice = element("shops");
  fill(choice, !shop && new Option("Choose a shop", ""), names.map((name) => new Option(name, name)));
  Object.assign(choice, { hidden: !names.length, value: shop?.id ?? "" });
  const views = shop ? [...new Set([...(shop.may_plan ? [] : FLOORS_FIRST), ...VIEWS.keys()])] : [];
  showViews(views.filter((name) => isFor(shop, name)).map((name) => [name, VIEWS.get(name)[0]]), current);
  document.title = shop ? `${VIEWS.get(current)[0]} · ${shop.id} · dsevolve` : "dsevolve";
}

function drawWithoutShop(isLocked) {
  const isMissing = desk.shops && place().shop && !desk.shops.some(({ id }) => id === place().shop);
  shown = null;
  showOnly(element("clock"));
  if (isLocked) showOnly(element("view"), signIn);
  else if (isMissing) showOnly(element("view"), h("p.problem", `There is no open shop "${place().shop}".`), opening);
  else showOnly(element("view"), desk.shops?.length === 0 ? opening : h("p.empty", "Loading…"));
}

function draw(hasArrived = false) {
  const isLocked = desk.trouble?.status === 401, shop = !isLocked && desk.shop?.id === place().shop ? desk.shop : null;
  const name = isFor(shop, place().view) ? place().view : "today";
  fill(element("offline"), desk.trouble && !isLocked && `This may be out of date. ${desk.trouble.message}`);
  drawHeader(shop, name);
  if (!shop) return drawWithoutShop(isLocked);
  if (built.number !== shop.number) {
    built = { number: shop.number, clock: clockBar(shop), views: new Map() };
    notify(null);
  }
  const owners = JSON.stringify([shop.machines, shop.chart.pools].map((all) => all.map(({ id }) => id)));
  if (built.owners !== owners) for (const view of ["machine", "what-if", "lists"]) built.views.delete(view);
  built.owners = owners;
  if (!built.views.has(name)) built.views.set(name, VIEWS.get(name)[1](shop));
  const before = shown;
  shown = built.views.get(name);
  showOnly(element("clock"), built.clock.element);
  showOnly(element("view"), shown.element);
  built.clock.draw();
  shown.draw(shop);
  return (hasArrived || shown !== before) && shown.arrive?.();
}

onChange(draw);
element("shops").onchange = ({ target }) => go("today", { shop: target.value });
addEventListener("hashchange", () => {
  clearProblems();
  notify(null);
  scrollTo(0, 0);
  draw(true);
  refresh();
});
// Paper has no "Show more".
addEventListener("beforeprint", () => shown?.draw(desk.shop, true));
addEventListener("afterprint", () => shown?.draw(desk.shop));
setInterval(() => {
  clearOldProblems();
  if (!shown) return;
  noteArrivals(desk.shop);
  built.clock.pulse();
}, 1000);
keepUpToDate();
