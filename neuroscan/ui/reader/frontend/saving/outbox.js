/**
 * Sends marks and decisions one at a time, in order, and keeps each until the server has stored it.
 * What is waiting is also in the tab's session storage, so that a reload loses none of it.
 */

import { asRequestError } from "../api.js";
import { History } from "./history.js";
import { addsSameMarks, amended, amends, marksOf } from "./new_marks.js";
import { asStored, changedNothing } from "./wording.js";

/** @import {Api} from "../api.js" */
/** @import {Command, Finding, Listing, Target} from "../types.js" */

/**
 * @typedef {object} Entry
 * @property {string} request A key of its own, which names its step on the server.
 * @property {Command} command
 * @property {string} what In the user's words, such as "Seizure at 0:01:00 confirmed".
 * @property {{text: string, isConflict: boolean}} [refusal] Set while it waits for the user to retry or discard it.
 * @property {Standing[]} [before] Of a decision: how its findings stood. Of an undo: how it will leave them.
 * @property {Command} [reverse] What takes it back, if it makes no step that the server can undo.
 * @property {{request: string, command: Command}} [recalls] Of an undo or a redo: the change that it is about.
 * @property {string} [asNewMark] Of a change: the `what` of its mark, should that have to be added anew with it.
 * @property {boolean} [isGivenUp] Of a refused mark, as the view is told that it was removed or undone.
 */
/** @typedef {Pick<Finding, "id" | "standing" | "reason" | "awaits_decision" | "goes_with_group">} Standing */
/**
 * @typedef {object} Answer
 * @property {number[]} ids
 * @property {string | null} step
 * @property {Record<number, number>} versions At which the step left its findings.
 * @property {string | null} conflict
 * @property {Listing} listing
 */

const RETRY_MS = 2000;

/** A key that nothing else has. `crypto.randomUUID` is missing on a page without HTTPS. */
export function newKey() {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}

/**
 * The ids of the findings that a command confirms or rejects.
 * @param {Command} command
 */
export function decidedBy(command) {
  if (command.type === "decide_all") return command.targets.map(({ id }) => id);
  return command.type === "decide" || command.type === "decide_press" ? [command.id] : [];
}

/**
 * A refused command is out of date once the user has changed the same thing again, or decided on it again.
 * @param {Entry} entry
 * @param {Command} saved
 */
function isReplacedBy({ command, refusal }, saved) {
  if (refusal && saved.type === "remove") return "id" in command && command.id === saved.id;
  if (!refusal || command.type !== saved.type) return false;
  if (command.type === "change" && saved.type === "change") {
    return command.id === saved.id && Object.keys(command).every((name) => name in saved);
  }
  const decided = new Set(decidedBy(saved));
  return decidedBy(command).some((id) => decided.has(id));
}

/**
 * Whether an entry adds, changes, removes, undoes or redoes a mark that `adding` adds.
 * @param {Entry} entry
 * @param {Entry} adding
 */
function isAbout(entry, adding) {
  const { command } = entry.recalls ?? entry;
  return amends(command, adding.command) || addsSameMarks(command, adding.command);
}

export class Outbox {
  /** @type {Entry[]} Replaced, not changed, so that views can tell when to redraw. */
  entries = [];
  history = new History();
  /** @type {string | null} Why sending has stalled. */
  stall = null;
  /** @type {(entry: Entry, answer: Answer | null) => void} */
  onChange = () => {};
  /** @type {Map<string, number>} The id that each new mark was given. */
  #ids = new Map();
  /** @type {Map<string, number>} The version that this tab's own change made of a finding's earlier version. */
  #nextVersions = new Map();
  /** @type {Promise<void> | null} */
  #sending = null;

  /**
   * @param {Api} api
   * @param {string} identity
   */
  constructor(api, identity) {
    this.api = api;
    this.storageKey = `neuroscan reader ${identity}`;
    try {
      const { entries = [], history } = JSON.parse(sessionStorage.getItem(this.storageKey) ?? "{}");
      this.entries = entries;
      Object.assign(this.history, history);
    } catch {
      // Without storage the entries live in memory, and leaving the page is still warned of.
    }
    this.#send();
  }

  /**
   * @param {Command} command
   * @param {string} what
   * @param {Pick<Entry, "before" | "reverse" | "asNewMark"> & {joinsLast?: boolean}} [forUndoing] `joinsLast` makes it one action
   *   with the change before it.
   */
  add(command, what, { joinsLast = false, ...forUndoing } = {}) {
    const entry = { request: newKey(), command, what, ...forUndoing };
    this.history.note(entry, joinsLast);
    const refused = this.entries.find((other) => other.refusal && amends(command, other.command));
    if (refused) this.#amend(refused);
    else this.#queue([entry]);
  }

  /** Notes an action that was declined before it came to a command. */
  noteIdle() {
    this.history.noteIdle();
    this.#store();
  }

  /**
   * Sends a refused mark again as the user has changed it since, or gives it up if they have removed or undone it.
   * @param {Entry} refused
   */
  #amend(refused) {
    const changes = this.history.done.flat().filter(({ command }) => amends(command, refused.command));
    const waiting = this.entries.filter((other) => other !== refused && isAbout(other, refused));
    if (!changes.length && !waiting.length) return;
    const lastRecall = waiting.findLast(({ recalls }) => recalls && addsSameMarks(recalls.command, refused.command));
    const isUndone = lastRecall?.command.type === "undo";
    const command = changes.map((entry) => entry.command).reduce(amended, isUndone ? null : refused.command);
    const actionsSince = this.history.countSince((entry) => isAbout(entry, refused));
    this.discard(refused, !command);
    if (!command) return;
    const what = (command.type === "add" && changes.at(-1)?.asNewMark) || refused.what;
    const again = { request: newKey(), command, what };
    this.history.insert(again, actionsSince);
    this.#queue([again]);
  }

  /** @param {Entry[]} entries */
  #queue(entries) {
    for (const entry of entries) {
      const updated = { ...entry, command: this.#updated(entry.command) };
      this.#set([...this.entries, updated], updated);
    }
    this.#send();
    return entries.length > 0;
  }

  /** Whether something is unsaved that will not be saved in a moment. */
  get isHeldUp() {
    return Boolean(this.stall) || this.entries.some(({ refusal }) => refusal);
  }

  /** A refused mark holds up no undo, as it keeps its turn in the history. */
  get isHistoryHeldUp() {
    return Boolean(this.stall) || this.entries.some(({ refusal, command }) => refusal && !marksOf(command).length);
  }

  /** Takes back the newest action as of now, saved yet or not, before any later one. False if that changed nothing. */
  undo() {
    const undoing = this.history.undo(newKey);
    this.#store();
    for (const entry of undoing) {
      const refused = this.entries.find(({ request, refusal }) => refusal && request === entry.recalls?.request);
      if (refused) this.discard(refused, true);
      else this.#queue([entry]);
    }
    return undoing.length > 0;
  }

  /** Makes the action that was undone last once more. False if there is none. */
  redo() {
    return this.#queue(this.history.redo(newKey));
  }

  /**
   * Sends a refused entry again. After a conflict, `version` is that of the finding as the user now sees it.
   * @param {Entry} entry
   * @param {number} [version]
   */
  retry(entry, version) {
    const { command, what, before, reverse, recalls } = entry;
    this.history.forget(new Set([entry.request]));
    this.#set(
      this.entries.filter((other) => other !== entry),
      entry,
    );
    const again = "version" in command && version !== undefined ? { ...command, version } : command;
    if (recalls) this.#queue([{ request: newKey(), command, what, before, recalls }]);
    else this.add(again, what, { before, reverse });
  }

  /**
   * Gives up a refused entry, and with a new mark the changes that were made to it since.
   * @param {Entry} entry
   * @param {boolean} [isGivenUp] Whether the view is to say so.
   */
  discard(entry, isGivenUp = false) {
    const isAboutIt = (/** @type {Entry} */ other) => other === entry || isAbout(other, entry);
    const noted = [...this.history.done, ...this.history.undone].flat();
    this.history.forget(new Set(noted.filter(isAboutIt).map(({ request }) => request)));
    this.#set(
      this.entries.filter((other) => !isAboutIt(other)),
      { ...entry, isGivenUp },
    );
  }

  /** Waits for the entries that are on their way, and tells whether nothing is left unsaved. */
  async settled() {
    await this.#sending;
    return !this.entries.length;
  }

  /**
   * The id that a finding has by now.
   * @param {number | string} id
   */
  idOf(id) {
    return this.#ids.get(String(id)) ?? id;
  }

  /**
   * A command that was made before this tab's earlier ones were saved must not conflict with them.
   * @param {Command} command
   * @returns {Command}
   */
  #updated(command) {
    if (command.type === "decide_all") return { ...command, targets: command.targets.map((one) => this.#present(one)) };
    return "version" in command ? { ...command, ...this.#present(command) } : command;
  }

  /** @param {Target} target */
  #present({ id: knownAs, version }) {
    const id = this.idOf(knownAs);
    while (this.#nextVersions.has(`${id} ${version}`)) version = Number(this.#nextVersions.get(`${id} ${version}`));
    return { id, version };
  }

  /**
   * @param {Entry[]} entries
   * @param {Entry} concerned
   * @param {Answer | null} [answer]
   */
  #set(entries, concerned, answer = null) {
    this.entries = entries;
    this.#store();
    this.onChange(concerned, answer);
  }

  #store() {
    try {
      sessionStorage.setItem(this.storageKey, JSON.stringify({ entries: this.entries, history: this.history }));
    } catch {
      // As in the constructor.
    }
  }

  /** Commands on a new mark wait for its id. */
  #next() {
    return this.entries.find(
      ({ refusal, command }) => !refusal && !("id" in command && typeof command.id === "string"),
    );
  }

  #send() {
    if (this.#sending || !this.#next()) return;
    this.#sending = this.#sendAll().finally(() => {
      this.#sending = null;
      if (this.stall) setTimeout(() => this.#send(), RETRY_MS);
      else this.#send();
    });
  }

  async #sendAll() {
    for (let entry = this.#next(); entry; entry = this.#next()) {
      try {
        /** @type {Answer} */
        const answer = await this.api.json("/command", { ...entry.command, request: entry.request });
        this.stall = null;
        if (answer.conflict) this.#hold(entry, { text: answer.conflict, isConflict: true }, answer);
        else this.#accept(entry, answer);
      } catch (error) {
        const failure = asRequestError(error);
        this.stall = failure.isRefusal ? null : failure.message;
        if (this.stall) {
          this.onChange(entry, null);
          return;
        }
        this.#hold(entry, { text: failure.message, isConflict: false }, null);
      }
    }
  }

  /**
   * @param {Entry} entry
   * @param {Entry["refusal"]} refusal
   * @param {Answer | null} answer
   */
  #hold(entry, refusal, answer) {
    const held = { ...entry, refusal };
    const entries = this.entries.map((other) => (other === entry ? held : other));
    const isMark = marksOf(entry.command).length > 0;
    this.#set(isMark ? entries : this.#withoutRecallsOf(entry, entries), held, answer);
    if (isMark) this.#amend(held);
  }

  /**
   * What was refused, or changed nothing, leaves nothing to undo or redo.
   * @param {Entry} entry
   * @param {Entry[]} entries
   */
  #withoutRecallsOf(entry, entries) {
    const idle = new Set([entry.request, entry.recalls?.request]);
    const kept = entries.filter(({ request, recalls, refusal }) => {
      const isIdle = !refusal && recalls && idle.has(recalls.request);
      if (isIdle) idle.add(request);
      return !isIdle;
    });
    this.history.forget(idle);
    return kept;
  }

  /**
   * @param {Entry} entry
   * @param {Answer} answer
   */
  #accept(entry, answer) {
    const { command, request } = entry;
    let waiting = this.entries.filter((other) => other !== entry && !isReplacedBy(other, command));
    for (const [index, { key }] of marksOf(command).entries()) this.#ids.set(key, answer.ids[index]);
    for (const [id, version] of Object.entries(answer.versions))
      this.#nextVersions.set(`${id} ${version - 1}`, version);
    if (changedNothing(entry, answer)) {
      this.history.noteIdle(request);
      waiting = this.#withoutRecallsOf(entry, waiting);
    }
    const what = asStored(entry, answer);
    if (what !== entry.what) this.history.reword(request, what);
    const updated = waiting.map((other) => ({
      ...other,
      command: this.#updated(other.command),
      what: other.recalls?.request === request ? other.what.replace(entry.what, what) : other.what,
    }));
    this.#set(updated, { ...entry, what }, answer);
  }
}
