/** Says which stretch a clip will hold, lets the user change it, and has the browser save it. */

import { asRequestError } from "../api.js";
import { box, capitalised, element, openDialog } from "../dom.js";
import { nameOf } from "../saving/wording.js";
import { duration, elapsed, liesOn, parseElapsed, wholeSeconds } from "../time.js";

/** @import {Session} from "../session.js" */
/** @import {Finding, Span} from "../types.js" */

const AROUND_A_FINDING_S = 10;
const CONTENTS =
  "An EDF+ with every channel as recorded, and the findings and marks in that stretch. " +
  "It leaves out the patient, the date, the file's own annotations and all comments.";

/**
 * @param {Session} session
 * @param {Finding | "selection"} [asked]
 * @returns {{span: Span, words: string}}
 */
function proposal({ selection, current, page }, asked) {
  const isMeant = selection && (asked ? asked === "selection" : liesOn(selection, page));
  if (isMeant && selection.stop_s > selection.start_s) return { span: selection, words: "The selection." };
  const finding = typeof asked === "object" ? asked : current;
  if (!finding) return { span: page, words: "This page." };
  return {
    span: { start_s: finding.start_s - AROUND_A_FINDING_S, stop_s: finding.stop_s + AROUND_A_FINDING_S },
    words: `${nameOf(finding)}, with up to ${AROUND_A_FINDING_S} s before and after.`,
  };
}

/**
 * The stretch in whole seconds, or what is wrong with the text.
 * @param {string} from
 * @param {string} to
 * @param {number} span_s
 */
function typedSpan(from, to, span_s) {
  const [start_s, stop_s] = [parseElapsed(from), parseElapsed(to)];
  if (start_s === null || stop_s === null) return "Type the elapsed times as h:mm:ss, m:ss or seconds.";
  if (stop_s > Math.ceil(span_s)) return `The recording ends at ${elapsed(Math.ceil(span_s))}.`;
  return start_s < stop_s ? wholeSeconds({ start_s, stop_s }, span_s) : "A clip must begin before it ends.";
}

/**
 * Gives the reason if it could not be saved.
 * @param {Session} session
 * @param {Span} span
 */
async function download(session, span) {
  if (!(await session.outbox.settled())) return "A change is still unsaved, so the clip would be without it.";
  try {
    element("a", { href: await session.api.json("/clip", span, { signal: null }), download: "" }).click();
    return null;
  } catch (error) {
    return `${capitalised(asRequestError(error).message)}.`;
  }
}

/**
 * Without `asked`, it proposes a selection on this page, or else the finding in view, or else the page.
 * @param {Element} parent
 * @param {Session} session
 * @param {Finding | "selection"} [asked]
 */
export function openClip(parent, session, asked) {
  const { span_s } = session.opening;
  const { span, words } = proposal(session, asked);
  const { start_s, stop_s } = wholeSeconds(span, span_s);
  const [from, to] = [start_s, stop_s].map((at_s) => element("input", { type: "text", size: 8, value: elapsed(at_s) }));
  const [about, length] = [box("", words), box("muted")];
  const save = element("button", { className: "primary", autofocus: true }, "Save clip");
  const problem = element("div", { className: "problem", role: "alert" });
  const fields = [element("label", {}, "From ", from), element("label", {}, "to ", to)];
  const form = element("form", {}, box("group wrapping", ...fields, length, save), problem);
  const dialog = openDialog(parent, "Save an anonymised clip", about, form, box("muted", CONTENTS));

  const typed = () => typedSpan(from.value, to.value, span_s);
  const showLength = () => {
    const chosen = typed();
    length.textContent = typeof chosen === "string" ? "" : duration(chosen.stop_s - chosen.start_s);
  };
  showLength();
  form.oninput = () => {
    about.textContent = "The times that you typed.";
    problem.textContent = "";
    showLength();
  };
  form.onsubmit = async (event) => {
    event.preventDefault();
    const chosen = typed();
    if (typeof chosen === "string") {
      problem.textContent = chosen;
      return;
    }
    save.disabled = from.readOnly = to.readOnly = true;
    const failure = await download(session, chosen);
    save.disabled = from.readOnly = to.readOnly = false;
    if (failure && dialog.open) {
      problem.textContent = failure;
      from.focus();
      return;
    }
    dialog.close();
    session.say(failure ?? `Clip made, from ${elapsed(chosen.start_s)} to ${elapsed(chosen.stop_s)}.`);
  };
}
