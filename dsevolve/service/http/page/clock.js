// The bar with the shop's time, and following real time.
import { act, button, form } from "./actions.js";
import { send } from "./api.js";
import { desk } from "./desk.js";
import { fill, h, tickBox } from "./dom.js";
import { isFarAhead, isFollowing, reportTime, setFollowing, typed } from "./report_time.js";
import { report } from "./reports.js";
import { timeField } from "./time_fields.js";

const TICK_SECONDS = 300;
let lastTick = null;

// Ticks fall on set times and are named for them, so that those of several pages count as one.
// The service leaves ids with this prefix out of the history.
async function tick(shop) {
  const { times, now, reply: { next_tick: next } } = shop, real = times.real(), step = times.ofSeconds(TICK_SECONDS);
  const time = Math.max(Math.floor(real / step) * step, next !== null && next <= real ? next : 0);
  if (time <= now || lastTick === `${shop.version} ${time}`) return;
  lastTick = `${shop.version} ${time}`;
  await send("POST", `${shop.path}/events`, { id: `real-time-${time}`, time, type: "tick" });
}

async function catchUp() {
  const { shop } = desk;
  // A jump is an ordinary report, so that it is asked about and can be undone.
  if (isFarAhead(shop, shop.times.real())) await report({ type: "tick" }, shop.times.real());
  setFollowing(shop, true);
}

export function clockBar({ times }) {
  const now = h("div.now"), remark = h("div.remark");
  const next = timeField(times, "Time of the next report", { required: true, oninput: () => { typed.time = next.get(); draw(); }, onblur: () => draw() });
  const follow = times.clock && tickBox("Follow real time", {
    onchange: ({ target }) => act("clock", target, () => (target.checked ? catchUp() : setFollowing(desk.shop, false))).then(draw) });
  const forget = h("button.quiet", { type: "button", onclick: () => { typed.time = null; draw(); } }, "Reset");
  const move = form("clock", () => report({ type: "tick" }), next.element, h("button", { dataset: { once: "" } }, "Move the clock there"), forget);
  typed.time = null;

  function draw() {
    const { shop } = desk, following = isFollowing(shop), real = following && times.real();
    const isBehind = following && isFarAhead(shop, real), isAhead = following && shop.now > real + times.ofSeconds(60);
    fill(now, h("span", "Shop's time"), h("strong", times.full(following && !isBehind ? Math.max(shop.now, real) : shop.now)));
    fill(remark, isAhead && `The shop is ahead of real time, ${times.full(real)}, and waits for it. A wrong date can be undone under History.`,
      isBehind && [`Real time is ${times.full(real)}. `, button("button", "Catch up", "clock", catchUp)]);
    if (follow && !follow.control.ariaBusy) follow.control.checked = following;
    if (typed.time === null && document.activeElement !== next.input) next.set(reportTime(shop));
    forget.hidden = typed.time === null;
    move.classList.toggle("edited", typed.time !== null);
  }

  // Each second. A shop that is far behind waits to be asked.
  function pulse() {
    const { shop } = desk;
    draw();
    if (isFollowing(shop) && !desk.trouble && !document.hidden && !isFarAhead(shop, times.real())) tick(shop).catch(() => {});
  }

  return { element: h("div.clock", now, follow, move, remark), draw, pulse };
}
