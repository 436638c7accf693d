/** Every key, with the words that `?` shows for it. */

import * as display from "./actions/display.js";
import * as marking from "./actions/marking.js";
import * as moving from "./actions/moving.js";
import * as presses from "./actions/presses.js";
import { nameOf } from "./keyboard.js";
import { zoomOverview } from "./panels/overview.js";
import { typing } from "./typing.js";

/** @import {Session} from "./session.js" */
/** @import {Finding, Gallery, Kind} from "./types.js" */

/**
 * What keys and buttons can open.
 * @typedef {Record<"help" | "about" | "display" | "similar" | "report" | "comment" | "filter" | "escape", () => void>
 *   & {clip: (asked?: Finding | "selection") => void, drug: (marked?: Finding) => void}
 *   & {goTo: (byClock: boolean) => void, group: (gallery: Gallery) => void}} Dialogs
 */
/**
 * @typedef {object} Line
 * @property {string} shown
 * @property {string} text
 * @property {Record<string, () => unknown>} keys By `nameOf`.
 * @property {boolean} [repeats] Whether holding the key repeats it.
 */
/** @typedef {{title: string, lines: Line[]}} Section */

/**
 * S for a seizure, and the digits for the other common kinds in their order.
 * @param {Kind[]} kinds
 * @returns {[string, Kind][]}
 */
export function markKeys(kinds) {
  const markable = kinds.filter((kind) => kind.markable && kind.has_key);
  const numbered = markable.filter(({ name }) => name !== "seizure").slice(0, 9);
  return markable.flatMap((kind) => {
    if (kind.name === "seizure") return [["s", kind]];
    return numbered.includes(kind) ? [[String(numbered.indexOf(kind) + 1), kind]] : [];
  });
}

/**
 * @param {string} shown
 * @param {string} text
 * @param {Line["keys"]} [keys]
 * @returns {Line}
 */
function once(shown, text, keys = {}) {
  return { shown, text, keys };
}

/**
 * A line for keys that go one way and the other.
 * @param {string} shown
 * @param {string} text
 * @param {[string[], string[]]} names The keys for 1, and those for -1.
 * @param {(step: 1 | -1) => void} action
 * @returns {Line}
 */
function both(shown, text, [forwards, backwards], action) {
  const entries = [
    ...forwards.map((name) => [name, () => action(1)]),
    ...backwards.map((name) => [name, () => action(-1)]),
  ];
  return { shown, text, keys: Object.fromEntries(entries), repeats: true };
}

/**
 * @param {Session} session
 * @param {Dialogs} dialogs
 */
function movingLines(session, dialogs) {
  const byHand = (/** @type {number} */ seconds) => {
    session.update({ isPaging: false });
    moving.scroll(session, seconds);
  };
  return [
    both(
      "→ ←",
      "Next and previous page",
      [
        ["ArrowRight", "PageDown"],
        ["ArrowLeft", "PageUp"],
      ],
      (step) => byHand(step * session.display.page_s),
    ),
    both("Shift+→ ←, wheel", "One second", [["Shift+ArrowRight"], ["Shift+ArrowLeft"]], byHand),
    both("Home, End", "First and last page", [["End"], ["Home"]], (step) =>
      step > 0 ? moving.followEnd(session) : moving.jump(session, 0),
    ),
    once("V", "Follow the end of a live recording, and stop", { v: () => moving.toggleFollowing(session) }),
    both(
      "Shift+Page Down, Up",
      "The same time on the next and previous day",
      [["Shift+PageDown"], ["Shift+PageUp"]],
      (step) => moving.stepDay(session, step),
    ),
    once("G, Shift+G", "Go to an elapsed or a clock time", {
      g: () => dialogs.goTo(false),
      "Shift+g": () => dialogs.goTo(true),
    }),
    both("N, P", "Next and previous in the list", [["n"], ["p"]], (step) => moving.stepThroughList(session, step)),
    once("J", "Next suggestion or group to decide", { j: () => moving.showNextUndecided(session, dialogs.group) }),
    once("Space", "Start and stop automatic paging", { " ": () => moving.togglePaging(session) }),
    both(". ,", "Faster and slower", [["."], [","]], (step) => display.stepSpeed(session, step)),
    both("Z, Shift+Z", "Zoom the overview (or its wheel)", [["z"], ["Shift+z"]], (step) =>
      zoomOverview(session, 2 ** step),
    ),
    once("/", "Filter the list", { "/": dialogs.filter }),
    once("I", "Warnings, models and measurements", { i: dialogs.about }),
    once("R", "To the report", { r: dialogs.report }),
  ];
}

/**
 * @param {Session} session
 * @param {Dialogs} dialogs
 */
function displayLines(session, dialogs) {
  return [
    both("↑ ↓", "Taller and smaller waves", [["ArrowUp"], ["ArrowDown"]], (step) =>
      display.stepSensitivity(session, step),
    ),
    once("A", "Fit the sensitivity to the page", { a: () => display.setSensitivity(session, null) }),
    both(
      "Shift+↑ ↓",
      "Gain of the ECG, or of the EOG, EMG or photic at the pointer",
      [["Shift+ArrowUp"], ["Shift+ArrowDown"]],
      (step) => display.stepGain(session, step),
    ),
    both("+ −", "Shorter and longer page", [["-"], ["+", "="]], (step) => display.stepPageLength(session, step)),
    both("M, Shift+M", "Next and previous montage", [["m"], ["Shift+m"]], (step) => display.stepMontage(session, step)),
    both("T, Shift+T", "Next and previous 32 traces", [["t"], ["Shift+t"]], (step) => display.stepGroup(session, step)),
    both("L, Shift+L", "Low cut up and down", [["l"], ["Shift+l"]], (step) =>
      display.stepFilter(session, "low_cut_hz", step),
    ),
    both("H, Shift+H", "High cut down and up", [["Shift+h"], ["h"]], (step) =>
      display.stepFilter(session, "high_cut_hz", step),
    ),
    once("W", "Notch: off, 50 Hz, 60 Hz", { w: () => display.stepFilter(session, "notch_hz", 1) }),
    once("O", "Overview: usual, tall, slim", { o: () => display.stepOverview(session) }),
    once("D", "Gains, trends and your own montages", { d: dialogs.display }),
    once("0", "Back to the usual display", { 0: () => display.resetDisplay(session) }),
    once("?", "This list", { "?": dialogs.help }),
  ];
}

/**
 * @param {Session} session
 * @param {Dialogs} dialogs
 */
function selectingLines(session, dialogs) {
  const kinds = markKeys(session.opening.kinds).map(([key, kind]) =>
    once(key.toUpperCase(), kind.wording, { [key]: () => marking.markAs(session, kind) }),
  );
  return [
    once("Drag", "Measure, and select time and traces. Pages can be turned meanwhile."),
    once("Shift+click", "Extend the selection, on any page"),
    once("[ ]", "Onset and end of the selection, at the pointer or mid-page", {
      "[": () => marking.selectEdge(session, "start"),
      "]": () => marking.selectEdge(session, "stop"),
    }),
    once("Esc", "Drop the selection", { Escape: dialogs.escape }),
    ...kinds,
    once("B", "Mark a drug", { b: () => dialogs.drug() }),
    once("E", "Save the selection, finding or page as an anonymised clip", { e: () => dialogs.clip() }),
  ];
}

/**
 * @param {Session} session
 * @param {Dialogs} dialogs
 */
function decidingLines(session, dialogs) {
  const undo = () => marking.undo(session);
  const redo = () => marking.redo(session);
  const confirm = () =>
    session.current && presses.isPress(session.current)
      ? presses.answerPress(session, presses.FOR_A_SEIZURE)
      : marking.decideInView(session, "confirmed");
  const remove = () => marking.removeInView(session);
  return [
    once("C", "Confirm, or say that a button press was for a seizure", { c: confirm }),
    once("Y, Shift+Y", "A button press was a typical, or another, event without EEG change", {
      y: () => presses.answerPress(session, presses.TYPICAL_EVENT),
      "Shift+y": () => presses.answerPress(session, presses.OTHER_EVENT),
    }),
    once("X", "Reject", { x: () => marking.decideInView(session, "rejected") }),
    once("Drag an edge, { }", "Move its onset or end", {
      "{": () => marking.moveEdge(session, "start"),
      "}": () => marking.moveEdge(session, "stop"),
    }),
    once("Enter", "Comment, or reason to reject", { Enter: dialogs.comment }),
    once("Delete", "Remove a mark", { Delete: remove, Backspace: remove }),
    once("F", "Find more like this mark, or open this suggestion's group", { f: dialogs.similar }),
    once("A, R", "In a gallery: accept all, and reject all"),
    once("U, Ctrl+Z", "Undo", { u: undo, "Ctrl+z": undo }),
    once("Shift+U, Ctrl+Y", "Redo", { "Shift+u": redo, "Ctrl+y": redo, "Ctrl+Shift+z": redo }),
    once("K", "Put this page in the report", { k: () => marking.toggleKeptPage(session) }),
  ];
}

/**
 * @param {Session} session
 * @param {Dialogs} dialogs
 * @returns {Section[]}
 */
export function keySections(session, dialogs) {
  return [
    { title: "Moving", lines: movingLines(session, dialogs) },
    { title: "Display", lines: displayLines(session, dialogs) },
    { title: "Measuring and marking", lines: selectingLines(session, dialogs) },
    { title: "The finding in view", lines: decidingLines(session, dialogs) },
  ];
}

/** @type {EventTarget | null} The control that has the focus, if the keyboard took it there. */
let cameByTab = null;

/** @param {FocusEvent} event */
export function noteFocus(event) {
  const [target] = event.composedPath();
  cameByTab = target instanceof HTMLElement && target.matches(":focus-visible") ? target : null;
}

/**
 * Runs the key's action, unless the key is meant for a field, a dialog or a button.
 * @param {KeyboardEvent} event
 * @param {Element} root
 * @param {Session} session
 * @param {Section[]} sections
 */
export function handleKey(event, root, session, sections) {
  const [target] = event.composedPath();
  if (!(target instanceof HTMLElement) || event.isComposing || root.querySelector("dialog[open]")) return;
  if (target.closest("[role=dialog], [role=listbox]")) return;
  if (target.isContentEditable || target.matches("textarea, input:not([type=radio], [type=checkbox])")) {
    if (root.contains(target) && ["Enter", "Escape"].includes(event.key)) target.blur();
    return;
  }
  const name = nameOf(event);
  const line = sections.flatMap(({ lines }) => lines).find(({ keys }) => Object.hasOwn(keys, name));
  if (typing.held) {
    // Any letter would also choose from a menu that has the focus.
    if (line || (event.key.length === 1 && !event.ctrlKey && !event.metaKey)) event.preventDefault();
    return;
  }
  // Enter and Space work a control that was reached with Tab. One that was only clicked has no claim on them.
  if (["Enter", " "].includes(event.key) && target.matches("button, a, select, summary") && cameByTab === target)
    return;
  if (!line) return;
  event.preventDefault();
  event.stopPropagation();
  // A held key waits for each page, so that none goes by undrawn.
  if (!event.repeat || (line.repeats && session.isPainted)) line.keys[name]();
}
