// The plant's time. Neither the browser's zone nor its clock has any say in what is shown.

export const HOUR = 3600;
export const DAY = 24 * HOUR;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

let zone, calendar, present;

/** Takes the zone and the time from the twin's last answer. */
export function setClock(plant) {
  present = seconds(plant.now);
  if (zone === plant.timezone) return;
  zone = plant.timezone;
  const fields = ["year", "month", "day", "hour", "minute", "second"].map((f) => [f, "numeric"]);
  calendar = new Intl.DateTimeFormat("en-US", {
    ...Object.fromEntries(fields),
    timeZone: zone,
    hourCycle: "h23",
  });
}

export const now = () => present;
export const zoneName = () => zone;

/** Seconds since 1970, from those or from ISO text. */
export const seconds = (time) => (typeof time === "number" ? time : Date.parse(time) / 1000);

/** What the plant's clocks show at `time`, as seconds on a clock that never changes. */
export function toWall(time) {
  const parts = calendar.formatToParts(seconds(time) * 1000);
  const at = Object.fromEntries(parts.map(({ type, value }) => [type, Number(value)]));
  return Date.UTC(at.year, at.month - 1, at.day, at.hour, at.minute, at.second) / 1000;
}

export function fromWall(wall) {
  const guess = wall - (toWall(wall) - wall);
  return wall - (toWall(guess) - guess);
}

const wallDate = (time) => new Date(toWall(time) * 1000);

/** As a date-and-time field takes it. */
export const typed = (time) => wallDate(time).toISOString().slice(0, 16);
export const clock = (time) => typed(time).slice(11);

export function shortDate(time) {
  const wall = wallDate(time);
  return `${wall.getUTCDate()}\u00a0${MONTHS[wall.getUTCMonth()]}`;
}

export function date(time) {
  const wall = wallDate(time);
  if (Math.abs(seconds(time) - present) > 150 * DAY) {
    return `${shortDate(time)} ${wall.getUTCFullYear()}`;
  }
  return `${WEEKDAYS[wall.getUTCDay()]} ${shortDate(time)}`;
}

export const moment = (time) => `${date(time)}, ${clock(time)}`;

export function span(duration) {
  if (duration < 1.5 * HOUR) return `${Math.max(1, Math.round(duration / 60))} min`;
  if (duration < 2 * DAY) return `${Math.round(duration / HOUR)} h`;
  return `${Math.round(duration / DAY)} days`;
}

export function ago(time) {
  const age = present - seconds(time);
  return age < 60 ? "just now" : `${span(age)} ago`;
}

/** In calendar days: "today", "tomorrow", "in 5 days", "2 days ago". */
export function daysAway(time) {
  const days = Math.floor(toWall(time) / DAY) - Math.floor(toWall(present) / DAY);
  return new Intl.RelativeTimeFormat("en", { numeric: "auto" }).format(days, "day");
}
