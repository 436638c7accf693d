/** Times as people read and type them, and stretches of time. */

/** @import {Span} from "./types.js" */

export const DAY_S = 86_400;
const TICK_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, DAY_S];

/**
 * As h:mm:ss.
 * @param {number} seconds
 * @param {number} [decimals]
 */
export function elapsed(seconds, decimals = 0) {
  const cut = Math.floor(Math.abs(seconds) * 10 ** decimals + 1e-6) / 10 ** decimals;
  const minutes = String(Math.floor(cut / 60) % 60).padStart(2, "0");
  const rest = (cut % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  return `${seconds < 0 ? "-" : ""}${Math.floor(cut / 3600)}:${minutes}:${rest}`;
}

/**
 * The recorder's time of day; empty if its start is unknown.
 * @param {number | null} clock_s
 * @param {number} seconds
 */
export function clock(clock_s, seconds) {
  return clock_s === null ? "" : elapsed((clock_s + seconds + DAY_S) % DAY_S).padStart(8, "0");
}

/**
 * Such as "Day 3, 14:05:12", where 52:05:12 would tell nobody when. Empty unless the recording has days and a clock.
 * @param {{days: {number: number, start_s: number}[], clock_s: number | null}} recording
 * @param {number} seconds
 */
export function dayAndClock({ days, clock_s }, seconds) {
  const day = days.findLast(({ start_s }) => start_s <= seconds);
  return day && clock_s !== null ? `Day ${day.number}, ${clock(clock_s, seconds)}` : "";
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 0.9995) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 59.95) return `${Number(seconds.toPrecision(3))} s`;
  const minutes = Math.floor(Math.round(seconds) / 60);
  if (minutes < 60) return `${minutes} min ${Math.round(seconds) % 60} s`.replace(" 0 s", "");
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/**
 * Round times for an axis.
 * @param {Span} span
 * @param {number} most
 */
export function ticks({ start_s, stop_s }, most) {
  const step = TICK_STEPS_S.find((one) => (stop_s - start_s) / one <= most) ?? DAY_S;
  const first = Math.ceil(start_s / step);
  return Array.from({ length: Math.floor(stop_s / step) - first + 1 }, (_, index) => (first + index) * step);
}

/**
 * Reads h:mm:ss, m:ss or seconds. Null if the text is none of them.
 * @param {string} text
 */
export function parseElapsed(text) {
  if (!/^\d+(:[0-5]?\d){0,2}(\.\d+)?$/.test(text.trim())) return null;
  return text.split(":").reduce((seconds, part) => 60 * seconds + Number(part), 0);
}

/**
 * The times at which the recorder's clock showed h:mm or h:mm:ss: one for each day. Null if the text is neither.
 * @param {string} text
 * @param {number} clock_s
 * @param {number} span_s
 */
export function parseClock(text, clock_s, span_s) {
  const match = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?$/.exec(text.trim());
  if (!match) return null;
  const typed_s = 3600 * Number(match[1]) + 60 * Number(match[2]) + Number(match[3] ?? 0);
  const precision_s = match[3] ? 1 : 60;
  const found = [];
  for (let at_s = typed_s - clock_s; at_s < span_s; at_s += DAY_S) {
    if (at_s > -precision_s) found.push(Math.max(at_s, 0));
  }
  return found;
}

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export function clamp(value, low, high) {
  return Math.max(Math.min(value, high), low);
}

/**
 * Whether any of `span`, which may be an instant, lies on `page`.
 * @param {Span} span
 * @param {Span} page
 */
export function liesOn(span, page) {
  return span.start_s < page.stop_s && (span.stop_s > page.start_s || span.start_s >= page.start_s);
}

/**
 * Such as "from 0:00:40.00 to 0:01:20.50".
 * @param {Span} span
 */
export function fromTo({ start_s, stop_s }) {
  return stop_s > start_s ? `from ${elapsed(start_s, 2)} to ${elapsed(stop_s, 2)}` : `at ${elapsed(start_s, 2)}`;
}

/**
 * @param {Span[]} spans In order and apart, as is the result.
 * @param {Span} added
 */
export function joined(spans, added) {
  const touched = spans.filter((span) => span.start_s <= added.stop_s && span.stop_s >= added.start_s);
  const start_s = Math.min(added.start_s, touched[0]?.start_s ?? Infinity);
  const stop_s = Math.max(added.stop_s, touched.at(-1)?.stop_s ?? -Infinity);
  const before = spans.filter((span) => span.stop_s < start_s);
  return [...before, { start_s, stop_s }, ...spans.filter((span) => span.start_s > stop_s)];
}

/**
 * The whole seconds that cover as much of `span` as lies in a recording of that length.
 * @param {Span} span
 * @param {number} length_s
 * @returns {Span}
 */
export function wholeSeconds({ start_s, stop_s }, length_s) {
  return { start_s: Math.max(Math.floor(start_s), 0), stop_s: Math.ceil(Math.min(stop_s, length_s)) };
}
