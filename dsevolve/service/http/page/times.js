// A shop's times as a planner reads and types them. `timesOf` is the chart's, in gantt.js.
import { realTime } from "./api.js";

const DAY = 86400;

export class Times {
  constructor(clock, hasZone, now) {
    Object.assign(this, { clock, hasZone, now, chart: timesOf(clock) });
    this.year = clock && this.written(now).slice(0, 4);
  }

  full(time) { return this.chart.moment(time); }

  // The year is left out while it is the shop's own, so that a wrong one stands out.
  brief(text) { return this.clock ? text.replace(` ${this.year}`, "") : text; }

  moment(time) { return this.brief(this.full(time)); }

  // The time of day alone, if it is on the same day as another time.
  sameDay(time, other = this.now) {
    return this.clock && this.written(time).slice(0, 10) === this.written(other).slice(0, 10) ? this.written(time).slice(11, 16) : this.moment(time);
  }

  due(time) { return this.brief(this.chart.due(time)); }

  // Working time is always in hours, since a day of it could mean a shift or 24 hours.
  work(time) {
    if (!this.clock) return this.chart.span(time);
    const minutes = time * this.clock.seconds / 60, step = minutes >= 1440 ? 60 : minutes >= 1 ? 1 : 0;
    return this.chart.span(step ? Math.round(minutes / step) * step * 60 / this.clock.seconds : time);
  }

  span(time) {
    const hours = this.clock ? Math.round(time * this.clock.seconds / 3600) : 0;
    if (hours < 48) return this.work(time);
    return hours < 240 && hours % 24 ? `${Math.floor(hours / 24)} days ${hours % 24} h` : `${Math.round(hours / 24).toLocaleString("en")} days`;
  }

  ofSeconds(seconds) { return seconds / this.clock.seconds; }

  ofDays(days) { return this.ofSeconds(days * DAY); }

  // The midnight that ends the shop's day, or the last of several days.
  endOfDay(days = 1) { return this.chart.timeAt((Math.floor(this.chart.wallAt(this.now) / DAY) + days) * DAY); }

  // The shop's time if it followed the clock on the wall. Without a time zone, that is the browser's.
  real() {
    const seconds = realTime() / 1000 - (this.hasZone ? 0 : new Date().getTimezoneOffset() * 60);
    return this.ofSeconds(seconds - this.clock.origin);
  }

  // A time as an input holds it, to the minute, and back.
  written(time) { return this.clock ? new Date(Math.round(this.chart.wallAt(time)) * 1000).toISOString().slice(0, 16) : String(time); }

  read(text) { return this.clock ? this.chart.timeAt(Date.parse(`${text}Z`) / 1000) : Number(text); }
}
