/** The state of one record in the reader. Actions change it and call `changed`; views read it on the next frame. */

import { changeDetector } from "./dom.js";
import { allFindings, hasEdges, isChangeable, passes } from "./findings.js";
import { Memory } from "./saving/memory.js";
import { Blocks } from "./signal/blocks.js";
import { clamp, liesOn } from "./time.js";

/** @import {Api} from "./api.js" */
/** @import {Search} from "./actions/similar.js" */
/** @import {Layout} from "./drawing/layout.js" */
/** @import {Outbox} from "./saving/outbox.js" */
/** @import {Display, Finding, Listing, Opening, Span, View} from "./types.js" */

/**
 * What the reader dragged over. `anchor_s` is the end that stays when it is extended; `measured` names a trace.
 * @typedef {Span & {anchor_s: number, channels: string[], measured: string | null}} Selection
 */

const MESSAGE_MS = 6000;
// So far away, a key that moves an edge is more likely a slip than meant for a finding that is out of sight.
const FARTHEST_STRETCH_PAGES = 6;

export class Session {
  start_s = 0;
  /** @type {1 | -1} */
  direction = 1;
  /** Which screenful of a montage with many traces. */
  group = 0;
  /** @type {number | null} The fitted sensitivity. It is kept while pages are turned, so that they compare. */
  fitted = null;
  /** @type {Layout | null} What is painted, which lags behind the position while signal is on its way. */
  painted = null;
  /** @type {{at_s: number, trace: string} | null} */
  pointer = null;
  /** @type {Selection | null} */
  selection = null;
  /** @type {(Span & {id: Finding["id"]}) | null} A finding while its edge is being dragged. */
  stretched = null;
  /** @type {Finding["id"] | null} The finding that the user last chose, marked or decided on. */
  chosenId = null;
  /** @type {Span | null} The part of the recording that the overview shows. */
  zoom = null;
  /** @type {Search | null} */
  search = null;
  filter = { show: "all", text: "" };
  isPaging = false;
  /** Whether the page stays on the end of a recording that goes on. */
  isFollowing = false;
  /** When a page was last painted by following the end. */
  followedAt = 0;
  /** When the pointer last moved over the traces. */
  aimedAt = 0;
  message = "";
  /** @type {string[]} */
  fileWarnings = [];
  /** @type {string | null} Why the record cannot be reached. */
  outage = null;
  /** When the server last said how the record stands. */
  heardAt = Date.now();
  changedElsewhere = false;

  #messageTimer = 0;
  /** @type {Finding[]} */
  #findings = [];
  /** @type {Finding[]} */
  #listed = [];
  #findingsChanged = changeDetector();
  #listedChanged = changeDetector();

  /**
   * @param {Api} api
   * @param {Opening} opening
   * @param {Outbox} outbox
   * @param {() => void} changed
   */
  constructor(api, opening, outbox, changed) {
    this.api = api;
    this.opening = opening;
    this.outbox = outbox;
    this.changed = changed;
    this.listing = opening.listing;
    this.display = opening.display;
    this.montages = opening.montages;
    this.memory = new Memory(api, opening.place, changed);
    this.blocks = new Blocks(api, opening, changed);
  }

  /** @returns {Span} */
  get page() {
    return { start_s: this.start_s, stop_s: this.start_s + this.display.page_s };
  }

  get lastStart_s() {
    return Math.max(Math.ceil(this.opening.span_s) - this.display.page_s, 0);
  }

  /** The day that the page begins in, in a recording of days. */
  get day() {
    return this.opening.days.findLast(({ start_s }) => start_s <= this.start_s);
  }

  /** The user's montage if this recording can give it, or else the recording's default. */
  get montage() {
    return this.montages.find(({ name, usable }) => usable && name === this.display.montage) ?? this.montages[0];
  }

  /** @returns {View} */
  get view() {
    const { montage, groups } = this.montage;
    return { montage, filters: this.display.filters, group: clamp(this.group, 0, groups.length - 1) };
  }

  /** Tells one page in one montage and filters from any other. */
  get pageKey() {
    return JSON.stringify([this.page, this.view]);
  }

  get isPainted() {
    return this.painted?.pageKey === this.pageKey;
  }

  /** In µV/mm. Null until the first page has been fitted. */
  get sensitivity() {
    return this.display.sensitivity_uv_mm ?? this.fitted ?? this.painted?.sensitivity ?? null;
  }

  get findings() {
    if (this.#findingsChanged(this.listing, this.outbox.entries, this.opening.annotations, this.opening.provisional)) {
      this.#findings = allFindings(this.opening, this.listing, this.outbox.entries);
    }
    return this.#findings;
  }

  /** The findings that pass the list's filter. */
  get listed() {
    if (this.#listedChanged(this.findings, this.filter)) {
      this.#listed = this.findings.filter((finding) => passes(finding, this.filter));
    }
    return this.#listed;
  }

  get onPage() {
    const { page } = this;
    return this.findings.filter((finding) => liesOn(finding, page));
  }

  /** The finding that a decision would apply to. It is always on the page. */
  get current() {
    const { onPage } = this;
    const chosenId = this.chosenId === null ? null : this.outbox.idOf(this.chosenId);
    return (
      onPage.find(({ id }) => id === chosenId) ??
      onPage.find((finding) => finding.awaits_decision) ??
      onPage.find((finding) => isChangeable(finding) && !finding.gallery) ??
      onPage.find(isChangeable) ??
      onPage.find(({ source }) => source === "tail") ??
      onPage.find((finding) => finding.page?.span.start_s === this.start_s) ??
      null
    );
  }

  /** @param {Finding} finding */
  kindOf(finding) {
    return this.opening.kinds.find(({ name }) => name === finding.kind);
  }

  /**
   * The chosen finding and its nearer edge, if it is a few pages away and this page has nothing that `{` or `}` would
   * mean instead. What was only paged past is never meant.
   * @returns {{finding: Finding, edge: "start" | "stop"} | null}
   */
  get chosenNearby() {
    const { current, page, chosenId } = this;
    const finding = chosenId === null ? null : this.findings.find(({ id }) => id === this.outbox.idOf(chosenId));
    if (!finding || !hasEdges(finding) || liesOn(finding, page) || (current && hasEdges(current))) return null;
    const away_s = Math.max(finding.start_s - page.stop_s, page.start_s - finding.stop_s);
    if (away_s >= FARTHEST_STRETCH_PAGES * this.display.page_s) return null;
    return { finding, edge: finding.start_s >= page.stop_s ? "start" : "stop" };
  }

  /** @param {Partial<Session>} changes */
  update(changes) {
    Object.assign(this, changes);
    this.changed();
  }

  /** @param {Partial<Display>} changes */
  setDisplay(changes) {
    this.display = { ...this.display, ...changes };
    this.memory.noteDisplay(this.display);
    this.update({ start_s: Math.min(this.start_s, this.lastStart_s) });
  }

  /**
   * An answer that was overtaken by a newer one is ignored.
   * @param {Listing} listing
   */
  receive(listing) {
    if (listing.revision < this.listing.revision) return;
    const isGone = !listing.findings.some(({ id }) => id === this.chosenId);
    const longer = isGone && listing.findings.find(({ replaces }) => replaces.some((id) => id === this.chosenId));
    this.update({ listing, chosenId: longer ? longer.id : this.chosenId });
  }

  /**
   * Takes in what the record has gained. A field that is as it was stays the same object, so nothing is drawn again.
   * @param {Partial<Opening>} sent
   */
  grow(sent) {
    const before = this.opening;
    const changes = Object.entries(sent).filter(
      ([name, value]) => JSON.stringify(value) !== JSON.stringify(before[/** @type {keyof Opening} */ (name)]),
    );
    const opening = { ...before, ...Object.fromEntries(changes) };
    const hasNewChannels = opening.stamps.channels !== before.stamps.channels;
    const hasFilledGap = JSON.stringify(opening.gaps.slice(0, before.gaps.length)) !== JSON.stringify(before.gaps);
    if (hasNewChannels) this.montages = opening.montages;
    if (hasNewChannels || hasFilledGap) this.blocks = new Blocks(this.api, opening, this.changed);
    this.blocks.span_s = opening.span_s;
    const { zoom } = this;
    const gained_s = opening.span_s - before.span_s;
    // An overview that reached the end stays on it, for as long as the page is in it.
    if (zoom && gained_s && zoom.stop_s > before.span_s - 1) {
      const slid = { start_s: zoom.start_s + gained_s, stop_s: opening.span_s };
      if (this.isFollowing || liesOn(this.page, slid)) this.zoom = slid;
    }
    this.update({ opening, heardAt: Date.now() });
  }

  /**
   * Shows a few words below the traces for a while.
   * @param {string} message
   */
  say(message) {
    clearTimeout(this.#messageTimer);
    this.#messageTimer = setTimeout(() => this.update({ message: "" }), MESSAGE_MS);
    this.update({ message });
  }
}
