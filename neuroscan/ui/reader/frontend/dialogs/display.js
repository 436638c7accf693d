/** The settings that are changed too seldom for the toolbar: gains, trends and the user's own montages. */

import { GAIN_NAMES, GAINS, resetDisplay, setGain } from "../actions/display.js";
import { box, button, element, menu, openDialog } from "../dom.js";
import { chosenTrends, trendsOf } from "../panels/overview.js";
import { openMontageEditor } from "./montage.js";

/** @import {Session} from "../session.js" */
/** @import {CustomMontage, Display} from "../types.js" */

/** @param {Session} session */
function gainMenus(session) {
  return Object.entries(GAIN_NAMES).map(([kind, name]) => {
    const choose = (/** @type {number} */ gain) => setGain(session, kind, gain);
    const choices = menu(
      `${name} gain`,
      GAINS.map((gain) => [gain, `×${gain}`]),
      session.display.gains[kind] ?? 1,
      choose,
    );
    return element("label", {}, name, choices);
  });
}

/** @param {Session} session */
function trendControls(session) {
  /** @type {[Display["overview"], string][]} */
  const sizes = [
    ["usual", "The ticked trends"],
    ["tall", "All trends, tall"],
    ["slim", "No trends"],
  ];
  const ticks = trendsOf(session).map(({ name }) => {
    const tick = element("input", { type: "checkbox", checked: chosenTrends(session).includes(name) });
    tick.onchange = () => session.setDisplay({ trends: { ...session.display.trends, [name]: tick.checked } });
    return element("label", {}, tick, name);
  });
  return [menu("Overview", sizes, session.display.overview, (overview) => session.setDisplay({ overview })), ...ticks];
}

/**
 * @param {Element} parent
 * @param {Session} session
 */
export function openDisplay(parent, session) {
  const edit = (/** @type {CustomMontage | null} */ montage) => () => {
    dialog.close();
    openMontageEditor(parent, session, montage);
  };
  const own = session.montages.flatMap(({ montage }) => (typeof montage === "string" ? [] : [montage]));
  const reset = () => {
    dialog.close();
    resetDisplay(session);
  };
  const dialog = openDialog(
    parent,
    "Display",
    element("h3", {}, "Gain of the traces beside the EEG"),
    box("group wrapping", ...gainMenus(session)),
    element("h3", {}, "Overview"),
    box("group wrapping", ...trendControls(session)),
    element("h3", {}, "Your montages"),
    box(
      "group wrapping",
      ...own.map((montage) => button(`Edit ${montage.name}`, edit(montage))),
      button("New montage", edit(null)),
    ),
    element("h3", {}, "Start afresh"),
    box("group", button("Usual montage, filters, gains and page", reset, { key: "0" })),
  );
}
