/** Asks which drug was given and when, and marks it. It also changes or removes one that was marked. */

import { change, cursor_s, save } from "../actions/marking.js";
import { centre } from "../actions/moving.js";
import { box, button, element, openDialog } from "../dom.js";
import { newKey } from "../saving/outbox.js";
import { clock, duration, elapsed, liesOn, parseClock, parseElapsed } from "../time.js";

/** @import {Session} from "../session.js" */
/** @import {Finding} from "../types.js" */

const HALF_A_DAY_S = 43_200;
// The signal of a recording that goes on is always a little behind the ward's clock.
const USUAL_LAG_S = 120;

/**
 * The time in seconds, or what is wrong with the text. Of several days, the one nearest to `near_s` is meant.
 * @param {Session} session
 * @param {string} text
 * @param {number} near_s
 */
function timeOf({ opening: { clock_s, span_s, freshness } }, text, near_s) {
  if (clock_s === null) {
    const at_s = parseElapsed(text);
    if (at_s === null) return "Type the elapsed time as h:mm:ss.";
    return at_s <= span_s ? at_s : `The recording ends at ${elapsed(span_s)}.`;
  }
  // A time that the signal has not reached yet must not be taken for the same time yesterday.
  const found = parseClock(text, clock_s, span_s + (freshness ? HALF_A_DAY_S : 0));
  if (!found) return "Type the time of day as hh:mm or hh:mm:ss.";
  const [at_s] = found.sort((a, b) => Math.abs(a - near_s) - Math.abs(b - near_s));
  if (at_s <= span_s + USUAL_LAG_S) return Math.min(at_s, span_s);
  return `The recording runs from ${clock(clock_s, 0)} to ${clock(clock_s, span_s)}${freshness ? " so far" : ""}.`;
}

/**
 * Says which moment a time of day was taken for.
 * @param {Session} session
 * @param {number} at_s
 */
function placeWording({ opening: { span_s, freshness } }, at_s) {
  const ago = freshness ? `, ${duration(Math.max(Math.round(span_s - at_s), 1))} before its newest signal` : "";
  return `That is ${elapsed(at_s)} into the recording${ago}.`;
}

/**
 * @param {Session} session
 * @param {string} comment
 * @param {number} at_s
 * @param {Finding} [marked]
 */
function saveDrug(session, comment, at_s, marked) {
  const span = { start_s: at_s, stop_s: at_s };
  const key = newKey();
  if (marked) change(session, marked, { comment, span });
  else
    save(session, { type: "add", key, kind: "drug", span, channels: [], comment }, `Drug at ${elapsed(at_s)} marked`);
  if (!liesOn(span, session.page)) centre(session, at_s);
  session.update({ chosenId: marked?.id ?? key, selection: null });
}

/**
 * @param {Element} parent
 * @param {Session} session
 * @param {Finding} [marked] The mark to change.
 */
export function openDrug(parent, session, marked) {
  const { clock_s, drugs, freshness } = session.opening;
  if (!drugs) {
    session.say("No drug can be marked on this record.");
    return;
  }
  let proposed_s = marked?.start_s ?? cursor_s(session);
  const shown = (/** @type {number} */ at_s) => clock(clock_s, at_s) || elapsed(at_s);
  const name = element("input", { type: "text", size: 32, maxLength: 2000, value: marked?.comment ?? "" });
  Object.assign(name, { placeholder: "Such as: Lorazepam 4 mg IV", autofocus: true });
  name.setAttribute("list", "drugs");
  const time = element("input", { type: "text", size: 8, value: shown(proposed_s) });
  const [place, problem] = [box("muted"), element("div", { className: "problem", role: "alert" })];
  const typed = () => (time.value === shown(proposed_s) ? proposed_s : timeOf(session, time.value, proposed_s));
  const showPlace = () => {
    const at_s = typed();
    place.textContent = typeof at_s === "string" ? "" : placeWording(session, at_s);
    problem.textContent = "";
  };
  const setToNow = () => {
    proposed_s = Math.max(session.opening.span_s - 1, 0);
    time.value = shown(proposed_s);
    showPlace();
  };
  const remove = (/** @type {Finding} */ { id, version, start_s }) => {
    dialog.close();
    save(session, { type: "remove", id, version }, `Drug at ${elapsed(start_s)} removed`);
  };
  const fields = box(
    "group wrapping",
    element("label", {}, "Drug and dose ", name),
    element("label", {}, clock_s === null ? "Elapsed time " : "Time of day ", time),
    freshness && button("Newest signal", setToNow),
    element("button", { className: "primary" }, "Save"),
    marked && button("Remove", () => remove(marked)),
  );
  const names = element("datalist", { id: "drugs" }, ...drugs.map((value) => element("option", { value })));
  const form = element("form", { oninput: showPlace }, fields, names, place, problem);
  const dialog = openDialog(parent, marked ? "Change a drug" : "Mark a drug", form);
  showPlace();
  form.onsubmit = (event) => {
    event.preventDefault();
    const at_s = name.value.trim() ? typed() : "Type the drug's name.";
    if (typeof at_s === "string") {
      problem.textContent = at_s;
      return;
    }
    dialog.close();
    saveDrug(session, name.value.trim(), at_s, marked);
  };
}
