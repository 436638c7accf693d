/** The one list: stored findings, the file's annotations and the report's pages, with the changes not yet saved. */

import { marksOf } from "./saving/new_marks.js";
import { decidedBy } from "./saving/outbox.js";

/** @import {Entry, Standing} from "./saving/outbox.js" */
/** @import {Command, Finding, KeptPage, Kind, Listing, Montage, Opening} from "./types.js" */

export const REPORT_PAGE = "report page";

/** @type {Omit<Finding, "id" | "kind" | "source" | "wording" | "standing" | "colour" | "start_s" | "stop_s">} */
const BLANK = {
  version: 1,
  awaits_decision: false,
  unrecorded_s: 0,
  channels: [],
  comment: "",
  remark: "",
  reason: "",
  involvement: {},
  story: [],
  gallery: null,
  stands_for: 1,
  goes_with_group: false,
  replaces: [],
};

/** @param {Montage} montage */
export function montageName(montage) {
  return typeof montage === "string" ? montage : montage.name;
}

/**
 * A note of the file that tells of a drug or a press is one too.
 * @param {Finding} finding
 */
export function isSuggestion({ source, kind }) {
  return source === "model" || source === "measurement" || (source === "file" && kind !== "annotation");
}

/** @param {Finding} finding */
export function isChangeable(finding) {
  return finding.source === "reader" || isSuggestion(finding);
}

/**
 * Whether it lasts, and its edges can be moved. A suggested discharge is given a usual length, which is no measurement.
 * @param {Finding} finding
 */
export function hasEdges(finding) {
  return isChangeable(finding) && finding.stop_s - finding.start_s > (finding.gallery ? 1 : 0);
}

/**
 * What a page shows. A report has each such page once, and this is its id in the list.
 * @param {Pick<KeptPage, "span" | "montage" | "filters" | "first_row">} page
 */
export function idOfPage({ span, montage, filters, first_row }) {
  const { low_cut_hz, high_cut_hz, notch_hz } = filters;
  return JSON.stringify([span.start_s, span.stop_s, montage, low_cut_hz, high_cut_hz, notch_hz, first_row]);
}

/**
 * The report's pages as they will be once all is saved.
 * @param {Listing} listing
 * @param {Entry[]} unsaved
 */
function foreseenPages(listing, unsaved) {
  const pages = new Map(listing.pages.map((page) => [idOfPage(page), page]));
  for (const { command, refusal } of unsaved) {
    if (command.type === "keep_page" && !refusal) pages.set(idOfPage(command.page), command.page);
    if (command.type === "drop_page" && !refusal) pages.delete(idOfPage(command.page));
  }
  return [...pages.values()];
}

/**
 * @param {KeptPage} page
 * @param {string} colour
 * @returns {Finding}
 */
function pageEntry(page, colour) {
  const story = [`${montageName(page.montage)}, ${page.sensitivity_uv_mm} µV/mm.`];
  const names = { kind: REPORT_PAGE, wording: "Page in the report", standing: "kept" };
  return {
    ...BLANK,
    ...page.span,
    ...names,
    id: idOfPage(page),
    source: "report",
    colour,
    comment: page.caption,
    story,
    page,
  };
}

/**
 * A possible seizure in the newest signal. It is listed and drawn, but cannot be decided on. What is a suggestion
 * already is left out of it, or one seizure would be listed as two, with two onsets.
 * @param {Opening["provisional"][number]} event
 * @param {Finding[]} stored
 * @returns {Finding}
 */
function provisionalEntry(event, stored) {
  const earlier = stored.findLast(
    ({ kind, source, stop_s }) =>
      kind === "seizure" && source === "model" && event.start_s <= stop_s && stop_s < event.stop_s,
  );
  const start_s = earlier?.stop_s ?? event.start_s;
  const wording = earlier && earlier.standing !== "rejected" ? "Possible seizure goes on" : "Possible seizure";
  const story = [
    "The first answer for the newest signal, which may still change.",
    "It becomes a suggestion to decide on within minutes.",
  ];
  const names = { kind: "provisional", wording, standing: "provisional" };
  return { ...BLANK, ...event, ...names, start_s, id: `provisional ${start_s}`, source: "tail", story };
}

/** @param {Kind | undefined} kind */
function appearance(kind) {
  return kind ? { kind: kind.name, wording: kind.wording, colour: kind.colour } : {};
}

/**
 * The findings as they will be once a command is saved.
 * @param {Finding[]} findings
 * @param {Command} command
 * @param {Kind[]} kinds
 * @returns {Finding[]}
 */
function foreseen(findings, command, kinds) {
  if (command.type === "add_all") {
    return command.marks.reduce((all, mark) => foreseen(all, { type: "add", ...mark }, kinds), findings);
  }
  if (command.type === "decide_all") {
    const ids = new Set(command.targets.map(({ id }) => id));
    return findings.map((one) => (ids.has(one.id) ? { ...one, standing: command.verdict, unsaved: true } : one));
  }
  const kind = "kind" in command ? kinds.find(({ name }) => name === command.kind) : undefined;
  if (command.type === "add" && kind) {
    const { key, span, channels, comment } = command;
    const names = { kind: kind.name, wording: kind.wording, colour: kind.colour, standing: "added" };
    return [...findings, { ...BLANK, ...span, ...names, id: key, source: "reader", channels, comment, unsaved: true }];
  }
  if (command.type === "remove") return findings.filter(({ id }) => id !== command.id);
  return findings.map((finding) => {
    if (command.type === "decide" && finding.id === command.id) {
      const decided = { standing: command.verdict, reason: command.reason, awaits_decision: false };
      return { ...finding, ...decided, goes_with_group: false, unsaved: true };
    }
    if (command.type === "decide_press" && finding.id === command.id) {
      return { ...finding, ...appearance(kind), standing: "confirmed", awaits_decision: false, unsaved: true };
    }
    if (command.type === "change" && finding.id === command.id) {
      const { channels = finding.channels, comment = finding.comment } = command;
      return { ...finding, ...command.span, ...appearance(kind), channels, comment, unsaved: true };
    }
    return finding;
  });
}

/**
 * The findings as an undo will leave them, so that the next key acts on that.
 * @param {Finding[]} findings
 * @param {Standing[]} before
 */
function restored(findings, before) {
  const byId = new Map(before.map((standing) => [standing.id, standing]));
  return findings.map((one) => (byId.has(one.id) ? { ...one, ...byId.get(one.id), unsaved: true } : one));
}

/**
 * What a note of the file has in common with the finding that was made of it.
 * @param {Finding} finding
 */
function noteOf({ start_s, comment }) {
  return `${start_s} ${comment.trim()}`;
}

/**
 * In time order. A refused change is not shown as made, but a refused mark stays in sight.
 * @param {Opening} opening
 * @param {Listing} listing
 * @param {Entry[]} unsaved
 */
export function allFindings(opening, listing, unsaved) {
  let findings = listing.findings;
  for (const { command, refusal, before = [], recalls } of unsaved) {
    if (refusal && !marksOf(command).length) continue;
    const made = command.type === "redo" && recalls && decidedBy(recalls.command).length ? recalls.command : command;
    findings = command.type === "undo" ? restored(findings, before) : foreseen(findings, made, opening.kinds);
  }
  const pages = foreseenPages(listing, unsaved).map((page) => pageEntry(page, opening.colours.accent));
  const provisional = opening.provisional.map((event) => provisionalEntry(event, findings));
  const takenIn = new Set(findings.filter(({ source }) => source === "file").map(noteOf));
  const notes = opening.annotations.filter((note) => !takenIn.has(noteOf(note)));
  const all = [...findings, ...pages, ...notes, ...provisional];
  return all.sort((a, b) => a.start_s - b.start_s || a.stop_s - b.stop_s);
}

/**
 * The members of galleries may be hundreds, so they are listed only when their kind is asked for.
 * @param {Finding} finding
 * @param {{show: string, text: string}} filter `show` is "all", "undecided", "marks" or the name of a kind.
 */
export function passes(finding, { show, text }) {
  const shown = {
    all: !finding.gallery,
    undecided: !finding.gallery && (finding.awaits_decision || ["suggested", "provisional"].includes(finding.standing)),
    marks: finding.source === "reader",
  }[show];
  if (!(shown ?? finding.kind === show)) return false;
  if (!text.trim()) return true;
  const { wording, standing, remark, comment, reason, channels } = finding;
  const words = [wording, standing, remark, comment, reason, ...channels];
  return words.join(" ").toLowerCase().includes(text.trim().toLowerCase());
}

/**
 * Whether somebody marked, removed or decided on any finding but the given ones between two listings. Suggestions come
 * by themselves as a record grows.
 * @param {Listing} before
 * @param {Listing} after
 * @param {Finding["id"][]} except
 */
export function differ(before, after, except) {
  const replaced = [...before.findings, ...after.findings].flatMap((one) =>
    except.includes(one.id) ? one.replaces : [],
  );
  const own = new Set([...except, ...replaced]);
  const versions = (/** @type {Listing} */ { findings }) =>
    findings.flatMap(({ id, version }) => (own.has(id) || !version ? [] : [`${id} ${version}`])).join();
  return versions(before) !== versions(after);
}
