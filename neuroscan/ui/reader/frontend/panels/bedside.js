/** What the panel of the finding in view has for a drug, and for a press of the patient's button. */

import { decideInView } from "../actions/marking.js";
import { showFinding } from "../actions/moving.js";
import { answerPress, FOR_A_SEIZURE, OTHER_EVENT, seizureNear, TYPICAL_EVENT } from "../actions/presses.js";
import { box, button } from "../dom.js";
import { nameOf } from "../saving/wording.js";

/** @import {Dialogs} from "../keys.js" */
/** @import {Session} from "../session.js" */
/** @import {Finding} from "../types.js" */

/**
 * @param {Session} session
 * @param {Finding} press
 */
export function pressControls(session, press) {
  const answer = (/** @type {string} */ words, /** @type {string} */ kind, /** @type {string} */ key) => {
    const made = button(words, () => answerPress(session, kind), { key });
    made.ariaPressed = String(press.kind === kind);
    made.classList.toggle("primary", press.kind === kind);
    return made;
  };
  const seizure = seizureNear(session, press);
  return [
    box(
      "group wide",
      answer("A seizure", FOR_A_SEIZURE, "C"),
      button("No event", () => decideInView(session, "rejected"), { key: "X" }),
    ),
    box("muted", "Or, without EEG change:"),
    box("group wide", answer("Typical event", TYPICAL_EVENT, "Y"), answer("Other event", OTHER_EVENT, "⇧Y")),
    seizure &&
      box(
        "group wide",
        button(`Show: ${nameOf(seizure)}`, () => showFinding(session, seizure)),
      ),
  ];
}

/**
 * The burden around a drug. Staff who cannot review can still put their own mark right.
 * @param {Session} session
 * @param {Dialogs} dialogs
 * @param {Finding} finding
 */
export function drugDetails({ listing, opening }, dialogs, finding) {
  if (finding.kind !== "drug") return [];
  const burden = listing.treatment.burdens[finding.id];
  const mayChange = opening.drugs && finding.source === "reader";
  return [
    burden && box("", burden.words),
    mayChange &&
      box(
        "group wide",
        button("Change the drug or its time…", () => dialogs.drug(finding)),
      ),
  ];
}
