/** Puts the panels together around one session, draws them once a frame, and keeps the session in step with the store. */

import { Follower, wasFollowing } from "./actions/following.js";
import { followEnd, jump, Pager, showFinding } from "./actions/moving.js";
import { asRequestError } from "./api.js";
import { openClip } from "./dialogs/clip.js";
import { openDisplay } from "./dialogs/display.js";
import { openDrug } from "./dialogs/drug.js";
import { openGallery } from "./dialogs/gallery.js";
import { openGoTo } from "./dialogs/go_to.js";
import { GroupGallery } from "./dialogs/groups.js";
import { openAbout, openHelp } from "./dialogs/help.js";
import { box, element } from "./dom.js";
import { differ } from "./findings.js";
import { handleKey, keySections, noteFocus } from "./keys.js";
import { Details } from "./panels/details.js";
import { Field } from "./panels/field.js";
import { List } from "./panels/list.js";
import { Live } from "./panels/live.js";
import { Notices } from "./panels/notices.js";
import { Overview } from "./panels/overview.js";
import { Stage } from "./panels/stage.js";
import { Status } from "./panels/status.js";
import { Toolbar } from "./panels/toolbar.js";
import { announcement, nameOf } from "./saving/wording.js";
import { Session } from "./session.js";
import { LiveBurden } from "./signal/live_burden.js";
import { elapsed, liesOn } from "./time.js";
import { typing } from "./typing.js";

/** @import {Api} from "./api.js" */
/** @import {Dialogs} from "./keys.js" */
/** @import {Answer, Entry, Outbox} from "./saving/outbox.js" */
/** @import {Command, Finding, Listing, Opening} from "./types.js" */

const POLL_MS = 5000;
const LIVE_POLL_MS = 2000;
const LEAST_HEIGHT_PX = 440;
const MARGIN_BELOW_PX = 8;

export class Reader {
  /** @type {(event: "saved" | "refused" | "report") => void} Tells the page around the reader. */
  tellPage = () => {};
  /** @type {AbortController | null} */
  #listening = null;
  #frame = 0;
  /** @type {GroupGallery | null} */
  #groupGallery = null;
  #wasInGallery = false;
  /** @type {Promise<void> | null} */
  #asking = null;

  /**
   * @param {Api} api
   * @param {Opening} opening
   * @param {Outbox} outbox
   * @param {number | null} fixedHeight Null fills the window.
   */
  constructor(api, opening, outbox, fixedHeight) {
    const session = new Session(api, opening, outbox, () => this.#drawSoon());
    const dialogs = this.#dialogs(session);
    this.dialogs = dialogs;
    this.session = session;
    this.fixedHeight = fixedHeight;
    this.keys = keySections(session, dialogs);
    this.stage = new Stage(session, fixedHeight === null);
    this.overview = new Overview(session);
    this.details = new Details(session, dialogs);
    this.list = new List(session, dialogs);
    const [toolbar, live, notices, status, field] = [
      new Toolbar(session, dialogs),
      new Live(session),
      new Notices(session),
      new Status(session, dialogs),
      new Field(session),
    ];
    // The stage comes before the other views, because they show what it has painted.
    this.panels = [
      new Follower(session, () => this.element),
      this.stage,
      toolbar,
      live,
      this.overview,
      notices,
      status,
      this.details,
      this.list,
      field,
      new Pager(session),
      new LiveBurden(session),
    ];
    const middle = box(
      "middle",
      live.element,
      this.overview.element,
      notices.element,
      this.stage.element,
      status.element,
    );
    const side = element("aside", {}, this.details.element, this.list.element, field.element);
    this.element = box("reader", toolbar.element, box("body", middle, side));

    this.element.classList.toggle("filling", fixedHeight === null);
    // A click then focuses the reader and not the page around it, which would draw a ring at the next key.
    this.element.tabIndex = -1;

    outbox.onChange = (entry, answer) => this.#noteSaving(entry, answer);
    const first =
      session.findings.find((found) => found.awaits_decision) ??
      session.findings.find(({ kind }) => kind === "seizure");
    if (wasFollowing(session)) followEnd(session);
    else if (opening.place.start_s !== null) jump(session, opening.place.start_s);
    else if (first && (first.awaits_decision || !opening.freshness)) showFinding(session, first);
    else if (opening.freshness) followEnd(session);
  }

  /**
   * @param {Session} session
   * @returns {Dialogs}
   */
  #dialogs(session) {
    const stopped = (/** @type {() => void} */ open) => () => {
      session.update({ isPaging: false });
      open();
    };
    /** @type {Dialogs} */
    const dialogs = {
      help: stopped(() => openHelp(this.element, this.keys)),
      about: stopped(() => openAbout(this.element, session)),
      display: stopped(() => openDisplay(this.element, session)),
      similar: stopped(() => {
        const own = session.listing.galleries.find(({ key }) => key === session.current?.gallery);
        if (own && !session.search?.isAtMatch) dialogs.group(own);
        else openGallery(this.element, session);
      }),
      group: (gallery) =>
        stopped(() => (this.#groupGallery = new GroupGallery(this.element, session, dialogs, gallery)))(),
      comment: stopped(() => this.details.edit()),
      clip: (asked) => stopped(() => openClip(this.element, session, asked))(),
      drug: (marked) => stopped(() => openDrug(this.element, session, marked))(),
      goTo: (byClock) => stopped(() => openGoTo(this.element, session, byClock))(),
      filter: () => this.list.search.focus(),
      escape: stopped(() => {
        this.stage.gestures.cancel();
        session.update({ selection: null });
      }),
      report: stopped(async () => {
        const [isSaved] = await Promise.all([session.outbox.settled(), session.memory.send()]);
        if (isSaved) this.tellPage("report");
        else session.say("A change is still unsaved, so the report would be without it.");
      }),
    };
    return dialogs;
  }

  /** Takes the keys and follows the record, until `leave`. */
  enter() {
    this.fit();
    this.#reopenGallery();
    typing.onHeldChange = this.session.changed;
    typing.resume();
    if (this.#listening) return;
    this.#listening = new AbortController();
    const options = { signal: this.#listening.signal, capture: true };
    addEventListener(
      "keydown",
      (event) => this.#isInSight() && handleKey(event, this.element, this.session, this.keys),
      options,
    );
    addEventListener("focusin", noteFocus, options);
    addEventListener("resize", () => this.fit(), options);
    addEventListener("pagehide", () => this.saveNow(), options);
    addEventListener("visibilitychange", () => (document.hidden ? this.saveNow() : this.askForNews()), options);
    // Whatever is clicked outside, such as the report, must find the pages seen already stored.
    addEventListener("pointerdown", (event) => event.composedPath().includes(this.element) || this.saveNow(), options);
    const poll = setInterval(
      () => {
        this.fit();
        if (!document.hidden && !this.#asking) this.askForNews();
      },
      this.session.opening.freshness ? LIVE_POLL_MS : POLL_MS,
    );
    options.signal.onabort = () => clearInterval(poll);
    document.fonts.ready.then(() => this.fit());
    this.#checkFile();
  }

  /** A rerun may mount the reader anew in the middle of a gallery, which closes it or leaves it no longer modal. */
  #reopenGallery() {
    const last = this.#groupGallery;
    if (last && (this.#wasInGallery || last.dialog.matches("[open]:not(:modal)"))) {
      last.dialog.close();
      this.dialogs.group(last.gallery);
    }
    this.#wasInGallery = false;
  }

  leave() {
    this.#wasInGallery ||= Boolean(this.#groupGallery?.dialog.open);
    this.#listening?.abort();
    this.#listening = null;
    for (const dialog of this.element.querySelectorAll("dialog")) dialog.close();
    this.session.update({ isPaging: false, pointer: null });
    this.saveNow();
  }

  /** Saves the text that is being typed, the display and the place. */
  saveNow() {
    this.details.commit();
    this.session.memory.send();
  }

  /** Takes the height that the window leaves. */
  fit() {
    const top = this.element.getBoundingClientRect().top;
    const room = Math.floor(innerHeight - Math.max(top, 0) - MARGIN_BELOW_PX);
    const height = this.fixedHeight ?? Math.max(room, LEAST_HEIGHT_PX);
    this.element.style.height = `${height}px`;
    this.overview.readerHeight = height;
    this.#drawSoon();
  }

  /** On a page that scrolls, the keys are the reader's only while its traces can be seen. */
  #isInSight() {
    if (this.fixedHeight === null) return true;
    const { top, bottom } = this.stage.element.getBoundingClientRect();
    return (top + bottom) / 2 > 0 && (top + bottom) / 2 < innerHeight;
  }

  #drawSoon() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      if (this.#listening) for (const panel of [...this.panels, this.#groupGallery]) panel?.render();
    });
  }

  /**
   * @param {Entry} entry
   * @param {Answer | null} answer
   */
  #noteSaving(entry, answer) {
    const { session } = this;
    const before = session.listing;
    if (answer) session.receive(answer.listing);
    if (answer && !answer.conflict) {
      const changedElsewhere = session.changedElsewhere || differ(before, answer.listing, answer.ids);
      session.update({ outage: null, changedElsewhere });
      session.search?.noteSaved(entry.command);
      session.say(announcement(entry, answer));
      if (entry.recalls) this.#showRecalled(entry.command, [...session.findings, ...before.findings], answer.ids[0]);
    }
    if (entry.isGivenUp) session.say(`Taken back unsaved: ${entry.what}.`);
    session.changed();
    session.search?.onChange();
    if (answer) this.tellPage("saved");
  }

  /**
   * Goes to what was undone or redone.
   * @param {Command} command
   * @param {Finding[]} findings With those that it has just removed.
   * @param {number} [findingId]
   */
  #showRecalled(command, findings, findingId) {
    const { session } = this;
    const found = findings.find(({ id }) => id === findingId);
    if ("page" in command && !liesOn(command.page.span, session.page)) jump(session, command.page.span.start_s);
    else if (found && !liesOn(found, session.page)) showFinding(session, found);
    else if (found) session.update({ chosenId: found.id });
  }

  /**
   * Looks whether the record has grown, or was changed elsewhere. The questions take turns, so none is overtaken.
   * @param {boolean} [isExpected] True when the change was made on this page, outside the reader.
   */
  async askForNews(isExpected = false) {
    const own = (this.#asking ?? Promise.resolve()).then(() => this.#ask(isExpected));
    this.#asking = own;
    await own;
    if (this.#asking === own) this.#asking = null;
  }

  /** @param {Listing} listing */
  #announceSuggestions({ findings }) {
    const { session } = this;
    const known = new Set(session.listing.findings.map(({ id }) => id));
    const fresh = findings.filter(({ id, awaits_decision }) => awaits_decision && !known.has(id));
    const [first] = fresh;
    if (fresh.length > 1) session.say(`${fresh.length} new suggestions to decide.`);
    else if (first?.replaces.length) session.say(`${nameOf(first)} has gone on, to ${elapsed(first.stop_s)}.`);
    else if (first) session.say(`New to decide: ${nameOf(first)}.`);
  }

  /** @param {boolean} isExpected */
  async #ask(isExpected) {
    const { session } = this;
    try {
      const { revision, changes } = await session.api.json("/growth", session.opening.stamps);
      const isNews = revision !== session.listing.revision;
      const listing = isNews ? await session.api.json(`/news/${session.listing.revision}`) : null;
      if (session.opening.freshness && !changes.freshness) session.say("The recording has ended.");
      // With the listing, so that a seizure is never out of sight between being provisional and being suggested.
      session.grow(changes);
      session.update({ outage: null });
      // While a change of this tab's is on its way, its answer will bring the news.
      const isSending = session.outbox.entries.some(({ refusal }) => !refusal);
      if (!listing || isSending || listing.revision <= session.listing.revision) return;
      if (!isExpected && differ(session.listing, listing, [])) session.update({ changedElsewhere: true });
      this.#announceSuggestions(listing);
      session.receive(listing);
      this.tellPage("saved");
    } catch (error) {
      const { message, status } = asRequestError(error);
      session.update({ outage: message });
      // Signed out, taken off the list, or the record erased: the page then takes the traces off the screen.
      if (status >= 400 && status < 500) this.tellPage("refused");
    }
  }

  async #checkFile() {
    const { session } = this;
    try {
      session.update({ fileWarnings: await session.api.json("/file-warnings", undefined, { signal: null }) });
    } catch (error) {
      session.update({ fileWarnings: [`The stored file could not be checked: ${asRequestError(error).message}.`] });
    }
  }
}
