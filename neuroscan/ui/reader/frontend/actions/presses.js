/** Says what a press of the patient's button was for. */

import { nameOf } from "../saving/wording.js";
import { liesOn } from "../time.js";
import { decline, mayAct, SHORTEST_S, save } from "./marking.js";

/** @import {Session} from "../session.js" */
/** @import {Finding} from "../types.js" */

// As in `findings/bedside.py`.
const NEAR_A_SEIZURE_S = 120;
export const FOR_A_SEIZURE = "press_with_seizure";
export const TYPICAL_EVENT = "typical_event";
export const OTHER_EVENT = "other_event";

/** @param {Finding} finding */
export function isPress({ kind }) {
  return ["press", FOR_A_SEIZURE, TYPICAL_EVENT, OTHER_EVENT].includes(kind);
}

/**
 * @param {Finding} press
 * @param {Finding} seizure
 */
function distance_s(press, seizure) {
  return Math.max(seizure.start_s - press.stop_s, press.start_s - seizure.stop_s, 0);
}

/**
 * The seizure, or else the candidate, that the press may have been for.
 * @param {Session} session
 * @param {Finding} press
 * @returns {Finding | undefined}
 */
export function seizureNear({ findings }, press) {
  const near = findings
    .filter((one) => one.standing !== "rejected" && distance_s(press, one) <= NEAR_A_SEIZURE_S)
    .sort((a, b) => distance_s(press, a) - distance_s(press, b));
  return near.find(({ kind }) => kind === "seizure") ?? near.find(({ kind }) => kind === "candidate");
}

/**
 * The answer "a seizure" confirms the suggestion beside the press, which must therefore be on screen.
 * @param {Session} session
 * @param {Finding} press
 * @param {string} answer
 */
function obstacleTo(session, press, answer) {
  const seizure = seizureNear(session, press);
  const isUndecided = seizure?.standing === "suggested";
  if (answer !== FOR_A_SEIZURE) {
    if (seizure?.kind !== "seizure" || distance_s(press, seizure) > 0) return null;
    return `This press lies within: ${nameOf(seizure)}. Reject or move that first.`;
  }
  if (!seizure) return "No seizure is near this press. First drag from its onset to its end.";
  return isUndecided && !liesOn(seizure, session.page) ? `First look at, and decide on: ${nameOf(seizure)}.` : null;
}

/**
 * Answers for the press in view. For a seizure, a selection on this page gives its edges.
 * @param {Session} session
 * @param {string} answer The name of the kind that the press becomes.
 */
export function answerPress(session, answer) {
  if (!mayAct(session)) return;
  const { current, onPage, selection, page } = session;
  const presses = onPage.filter(isPress);
  const press = current && isPress(current) ? current : presses.length === 1 && presses[0];
  if (!press) {
    decline(session, presses.length ? "Click the press that you mean first." : "No button press is on this page.");
    return;
  }
  const isSelected = selection && selection.stop_s - selection.start_s >= SHORTEST_S && liesOn(selection, page);
  const seizure =
    answer === FOR_A_SEIZURE && isSelected ? { start_s: selection.start_s, stop_s: selection.stop_s } : null;
  const obstacle =
    press.kind === answer ? "That is your answer already." : !seizure && obstacleTo(session, press, answer);
  session.update({ chosenId: press.id, selection: seizure ? null : selection });
  if (obstacle) {
    decline(session, obstacle);
    return;
  }
  const { wording } = session.kindOf({ ...press, kind: answer }) ?? press;
  const what = nameOf({ ...press, wording });
  save(session, { type: "decide_press", id: press.id, version: press.version, kind: answer, seizure }, what);
}
