/** The list of keys, what was measured, and what the suggestions rest on. */

import { jump } from "../actions/moving.js";
import { box, button, element, openDialog } from "../dom.js";
import { elapsed } from "../time.js";

/** @import {Section} from "../keys.js" */
/** @import {Session} from "../session.js" */

/**
 * @param {Element} parent
 * @param {Section[]} sections
 */
export function openHelp(parent, sections) {
  const tables = sections.map(({ title, lines }) => {
    const rows = lines.map(({ shown, text }) => element("tr", {}, element("th", {}, shown), element("td", {}, text)));
    return element("section", {}, element("h3", {}, title), element("table", {}, ...rows));
  });
  openDialog(parent, "Keys and mouse", box("keys", ...tables)).classList.add("broad");
}

/**
 * @param {Element} parent
 * @param {Session} session
 */
export function openAbout(parent, session) {
  const { opening, fileWarnings } = session;
  const warnings = [...fileWarnings, ...opening.cautions, ...opening.warnings];
  const show = (/** @type {number} */ start_s) => {
    dialog.close();
    jump(session, start_s);
  };
  const statements = opening.statements.map(({ title, text, standing, at_s }) =>
    element(
      "p",
      {},
      `${title} (${standing}): ${text} `,
      at_s !== null && button(`Show ${elapsed(at_s)}`, () => show(at_s)),
    ),
  );
  const dialog = openDialog(
    parent,
    "About this analysis",
    ...warnings.map((warning) => box("caution", warning)),
    ...opening.about.map((line) => element("p", {}, line)),
    !warnings.length && element("p", {}, "There are no warnings."),
    statements.length > 0 && element("h3", {}, "Measurements for the report"),
    ...statements,
  );
}
