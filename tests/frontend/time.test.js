import assert from "node:assert/strict";
import { test } from "node:test";

import {
  clamp,
  clock,
  dayAndClock,
  duration,
  elapsed,
  joined,
  liesOn,
  parseClock,
  parseElapsed,
  ticks,
  wholeSeconds,
} from "../../neuroscan/ui/reader/frontend/time.js";

const HOUR_S = 3600;
const DAY_S = 24 * HOUR_S;
const span = (start_s, stop_s) => ({ start_s, stop_s });

test("elapsed time is h:mm:ss, and its hours go on past a day", () => {
  assert.equal(elapsed(0), "0:00:00");
  assert.equal(elapsed(3725), "1:02:05");
  assert.equal(elapsed(3 * DAY_S + 61), "72:01:01");
  assert.equal(elapsed(-65), "-0:01:05");
});

test("elapsed time is cut and not rounded, so it never shows a 60th second", () => {
  assert.equal(elapsed(59.999), "0:00:59");
  assert.equal(elapsed(3599.999, 2), "0:59:59.99");
  assert.equal(elapsed(5.26, 1), "0:00:05.2");
});

test("a time that binary fractions hold a little too low keeps its last digit", () => {
  assert.equal(elapsed(1.15, 2), "0:00:01.15");
  assert.equal(elapsed(0.7 + 0.1, 1), "0:00:00.8");
});

test("the clock wraps at midnight, and is empty if the start is unknown", () => {
  assert.equal(clock(9 * HOUR_S, 65), "09:01:05");
  assert.equal(clock(23 * HOUR_S, HOUR_S), "00:00:00");
  assert.equal(clock(23 * HOUR_S, 2 * DAY_S + 2 * HOUR_S), "01:00:00");
  assert.equal(clock(0, -1), "23:59:59");
  assert.equal(clock(null, 65), "");
});

test("a duration is given in the unit that suits it", () => {
  assert.equal(duration(0.07), "70 ms");
  assert.equal(duration(2.5), "2.5 s");
  assert.equal(duration(12.34), "12.3 s");
  assert.equal(duration(70), "1 min 10 s");
  assert.equal(duration(600), "10 min");
  assert.equal(duration(2 * HOUR_S + 5 * 60), "2 h 5 min");
});

test("a duration that rounds up to the next unit is given in it", () => {
  assert.equal(duration(0.9994), "999 ms");
  assert.equal(duration(0.9996), "1 s");
  assert.equal(duration(59.94), "59.9 s");
  assert.equal(duration(59.96), "1 min");
  assert.equal(duration(119.6), "2 min");
  assert.equal(duration(3599.6), "1 h 0 min");
});

test("ticks fall on round times within the span, as close as their number allows", () => {
  assert.deepEqual(ticks(span(0, 5), 5), [0, 1, 2, 3, 4, 5]);
  assert.deepEqual(ticks(span(0, 5), 4), [0, 2, 4]);
  assert.deepEqual(ticks(span(7, 67), 4), [15, 30, 45, 60]);
  assert.deepEqual(ticks(span(0, DAY_S), 4), [0, 6 * HOUR_S, 12 * HOUR_S, 18 * HOUR_S, DAY_S]);
  assert.deepEqual(ticks(span(0, 3 * DAY_S), 2), [0, DAY_S, 2 * DAY_S, 3 * DAY_S]);
  assert.deepEqual(ticks(span(0.2, 0.8), 5), []);
});

test("a typed time is h:mm:ss, m:ss or seconds", () => {
  assert.equal(parseElapsed("1:02:05"), 3725);
  assert.equal(parseElapsed("90:30"), 5430);
  assert.equal(parseElapsed("125"), 125);
  assert.equal(parseElapsed(" 1:05.5 "), 65.5);
});

test("text that is no time is not read as one", () => {
  for (const text of ["", "noon", "-5", "1:60", "1:00:00:00", "1:", ":30", "1,5", "1e3"]) {
    assert.equal(parseElapsed(text), null, text);
  }
});

test("a time that is shown can be typed back", () => {
  for (let seconds = 0; seconds < 3 * DAY_S; seconds += 997.25) {
    assert.equal(parseElapsed(elapsed(seconds, 2)), seconds);
  }
});

test("a time of day is found once on each day that was recorded at that time", () => {
  const start_s = 22 * HOUR_S;
  assert.deepEqual(parseClock("23:00:30", start_s, 2 * HOUR_S), [HOUR_S + 30]);
  assert.deepEqual(parseClock("1:30", start_s, 2 * DAY_S), [3.5 * HOUR_S, 27.5 * HOUR_S]);
  assert.deepEqual(parseClock("21:00", start_s, 2 * HOUR_S), []);
  assert.deepEqual(parseClock("00:00", start_s, 2 * HOUR_S), []);
});

test("the minute in which the recording began is its start, but an earlier second is not", () => {
  const start_s = 9 * HOUR_S + 40;
  assert.deepEqual(parseClock("09:00", start_s, HOUR_S), [0]);
  assert.deepEqual(parseClock("09:00:39", start_s, HOUR_S), []);
  assert.deepEqual(parseClock("08:59", start_s, HOUR_S), []);
});

test("text that is no time of day is not read as one", () => {
  for (const text of ["", "9", "24:00", "9:5", "9:60", "9:00:60", "9:00 pm"]) {
    assert.equal(parseClock(text, 0, DAY_S), null, text);
  }
});

test("a value is clamped to its range, and the low end wins if the range is empty", () => {
  assert.equal(clamp(-1, 0, 10), 0);
  assert.equal(clamp(4, 0, 10), 4);
  assert.equal(clamp(11, 0, 10), 10);
  assert.equal(clamp(4, 0, -3), 0);
});

test("a span lies on the pages that it shares time with, and not on those that it touches", () => {
  const page = span(10, 20);
  assert.equal(liesOn(span(5, 11), page), true);
  assert.equal(liesOn(span(0, 30), page), true);
  assert.equal(liesOn(span(5, 10), page), false);
  assert.equal(liesOn(span(20, 25), page), false);
});

test("an instant at the edge of two pages lies on the later one", () => {
  assert.equal(liesOn(span(10, 10), span(0, 10)), false);
  assert.equal(liesOn(span(10, 10), span(10, 20)), true);
});

test("an added span is put in order, and merges with those that it overlaps or touches", () => {
  const seen = [span(10, 20), span(30, 40), span(50, 60)];
  assert.deepEqual(joined([], span(1, 2)), [span(1, 2)]);
  assert.deepEqual(joined(seen, span(22, 28)), [span(10, 20), span(22, 28), span(30, 40), span(50, 60)]);
  assert.deepEqual(joined(seen, span(20, 30)), [span(10, 40), span(50, 60)]);
  assert.deepEqual(joined(seen, span(35, 70)), [span(10, 20), span(30, 70)]);
  assert.deepEqual(joined(seen, span(32, 38)), [span(10, 20), span(30, 40), span(50, 60)]);
});

test("a clip is widened to whole seconds, and stays within the recording", () => {
  assert.deepEqual(wholeSeconds({ start_s: 3.7, stop_s: 8.2 }, 60), { start_s: 3, stop_s: 9 });
  assert.deepEqual(wholeSeconds({ start_s: -4, stop_s: 30 }, 23.6), { start_s: 0, stop_s: 24 });
});

test("a time in a recording of days is told by its day and the clock", () => {
  const days = [0, 14 * HOUR_S].map((start_s, index) => ({ number: index + 1, start_s }));
  assert.equal(dayAndClock({ days, clock_s: 10 * HOUR_S }, 14 * HOUR_S - 1), "Day 1, 23:59:59");
  assert.equal(dayAndClock({ days, clock_s: 10 * HOUR_S }, 14 * HOUR_S), "Day 2, 00:00:00");
  assert.equal(dayAndClock({ days, clock_s: null }, 5), "");
  assert.equal(dayAndClock({ days: [], clock_s: 0 }, 5), "");
});
