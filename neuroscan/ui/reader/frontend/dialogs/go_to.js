/** Asks for a time, elapsed or by the recorder's clock, and goes there. */

import { jump } from "../actions/moving.js";
import { box, element, openDialog } from "../dom.js";
import { clock, elapsed, parseClock, parseElapsed } from "../time.js";

/** @import {Session} from "../session.js" */

/**
 * The time in seconds, or what is wrong with the text. Of several days, that of the page is meant, or else the nearest.
 * @param {Session} session
 * @param {string} text
 * @param {boolean} byClock
 */
function timeOf({ opening: { clock_s, span_s }, start_s, day }, text, byClock) {
  if (byClock && clock_s !== null) {
    const found = parseClock(text, clock_s, span_s);
    if (!found) return "Type the time of day as hh:mm or hh:mm:ss.";
    const [nearest] = found.sort((a, b) => Math.abs(a - start_s) - Math.abs(b - start_s));
    const onThisDay = day && found.find((at_s) => day.start_s <= at_s && at_s < day.stop_s);
    return onThisDay ?? nearest ?? `The recording runs from ${clock(clock_s, 0)} to ${clock(clock_s, span_s)}.`;
  }
  const seconds = parseElapsed(text);
  if (seconds === null) return "Type the time as h:mm:ss, m:ss or seconds.";
  return seconds <= span_s ? seconds : `The recording ends at ${elapsed(span_s)}.`;
}

/**
 * @param {Element} parent
 * @param {Session} session
 * @param {boolean} byClock
 */
export function openGoTo(parent, session, byClock) {
  const hasClock = session.opening.clock_s !== null;
  const input = element("input", { type: "text", ariaLabel: "Time", placeholder: "h:mm:ss", autofocus: true });
  const elapsedChoice = element("input", { type: "radio", name: "basis", checked: !(byClock && hasClock) });
  const clockChoice = element("input", {
    type: "radio",
    name: "basis",
    checked: byClock && hasClock,
    disabled: !hasClock,
  });
  const problem = element("div", { className: "problem", role: "alert" });
  const form = element(
    "form",
    {},
    box(
      "group",
      input,
      element("label", {}, elapsedChoice, "Elapsed"),
      element("label", {}, clockChoice, hasClock ? "Clock" : "Clock (not in the file)"),
      element("button", { className: "primary" }, "Go"),
    ),
    problem,
  );
  const dialog = openDialog(parent, "Go to a time", form);
  form.onsubmit = (event) => {
    event.preventDefault();
    const time = timeOf(session, input.value, clockChoice.checked);
    if (typeof time === "string") {
      problem.textContent = time;
      return;
    }
    dialog.close();
    jump(session, time);
  };
}
