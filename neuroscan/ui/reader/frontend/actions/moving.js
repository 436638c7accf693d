/** Moving through the recording. */

import { isSuggestion } from "../findings.js";
import { clamp, DAY_S, liesOn } from "../time.js";
import { waitingGalleries } from "./groups.js";

/** @import {Session} from "../session.js" */
/** @import {Day, Finding, Gallery} from "../types.js" */

export const SPEEDS = [0.25, 0.5, 1, 2, 3, 5, 10, 20];
const LEAD_S = 2;

/**
 * @param {Session} session
 * @param {number} seconds
 */
export function scroll(session, seconds) {
  const start_s = clamp(session.start_s + seconds, 0, session.lastStart_s);
  if (start_s === session.start_s) session.say(seconds > 0 ? "This is the last page." : "This is the first page.");
  session.update({ start_s, direction: seconds > 0 ? 1 : -1, isFollowing: session.isFollowing && seconds > 0 });
}

/**
 * @param {Session} session
 * @param {1 | -1} direction
 */
export function turn(session, direction) {
  scroll(session, direction * session.display.page_s);
}

/**
 * @param {Session} session
 * @param {number} start_s
 */
export function jump(session, start_s) {
  const still = { fitted: null, isPaging: false, isFollowing: false };
  session.update({ start_s: clamp(Math.floor(start_s), 0, session.lastStart_s), ...still });
}

/**
 * To the last page, where it stays if the recording goes on.
 * @param {Session} session
 */
export function followEnd(session) {
  jump(session, session.lastStart_s);
  if (session.opening.freshness) session.update({ isFollowing: true, selection: null });
}

/** @param {Session} session */
export function toggleFollowing(session) {
  if (session.isFollowing) session.update({ isFollowing: false });
  else if (session.opening.freshness) followEnd(session);
  else session.say("This recording has ended.");
}

/**
 * Zooms the overview to the day, and goes to its start unless the page is in it.
 * @param {Session} session
 * @param {Day} day
 */
export function showDay(session, { start_s, stop_s }) {
  if (!liesOn(session.page, { start_s, stop_s })) jump(session, start_s);
  session.update({ zoom: { start_s, stop_s } });
}

/**
 * To the same time of the next or the previous day, or as near to it as was recorded.
 * @param {Session} session
 * @param {1 | -1} direction
 */
export function stepDay(session, direction) {
  const { day, opening, zoom } = session;
  const next = day && opening.days[opening.days.indexOf(day) + direction];
  if (!next) {
    session.say(`The recording has no ${direction > 0 ? "later" : "earlier"} day.`);
    return;
  }
  jump(session, session.start_s + direction * DAY_S);
  if (zoom?.start_s === day.start_s) showDay(session, next);
}

/**
 * Puts a time in the middle of the page.
 * @param {Session} session
 * @param {number} seconds
 */
export function centre(session, seconds) {
  jump(session, Math.min(Math.round(seconds - session.display.page_s / 2), seconds));
}

/**
 * A long finding is shown from just before its onset, a short one in the middle, and a kept page from its start.
 * @param {Session} session
 * @param {Finding} finding
 */
export function showFinding(session, finding) {
  const { page_s } = session.display;
  if (finding.page) jump(session, finding.start_s);
  else if (finding.stop_s - finding.start_s < page_s / 3) centre(session, finding.start_s);
  else jump(session, finding.start_s - (page_s > 2 * LEAD_S ? LEAD_S : 0));
  const group = session.montage.groups.findIndex((names) => names.includes(finding.channels[0]));
  session.update({ chosenId: finding.id, group: group < 0 ? session.group : group });
}

/**
 * To the next or previous entry of the list, as it is filtered.
 * @param {Session} session
 * @param {1 | -1} direction
 */
export function stepThroughList(session, direction) {
  const { listed, current, page } = session;
  let found;
  // Deep inside a long event, the next finding is the next from here and not from that event's onset.
  if (current && listed.includes(current) && Math.max(current.start_s, 0) >= page.start_s) {
    found = listed[listed.indexOf(current) + direction];
  } else if (direction > 0) {
    found = listed.find(({ start_s }) => start_s >= page.start_s);
  } else {
    found = listed.findLast(({ start_s }) => start_s < page.start_s);
  }
  if (found) showFinding(session, found);
  else session.say(`The list has nothing ${direction > 0 ? "after" : "before"} this.`);
}

/**
 * To the next suggested seizure without a decision, round to the first; then to the groups; then to the candidates.
 * @param {Session} session
 * @param {(gallery: Gallery) => void} openGallery
 */
export function showNextUndecided(session, openGallery) {
  const { current, findings, page, memory } = session;
  const others = findings.filter((finding) => finding !== current && isSuggestion(finding) && !finding.gallery);
  const awaited = others.filter((finding) => finding.awaits_decision);
  const unopened = others.filter(({ id, standing }) => standing === "suggested" && !memory.opened.has(Number(id)));
  const open = awaited.length ? awaited : unopened;
  const found = open.find(({ start_s }) => start_s >= page.start_s) ?? open[0];
  const [gallery] = awaited.length ? [] : waitingGalleries(session);
  if (gallery) openGallery(gallery);
  else if (found) showFinding(session, found);
  else session.say("No other suggestion is waiting.");
}

/** @param {Session} session */
export function togglePaging(session) {
  session.update({ isPaging: !session.isPaging && !session.isFollowing, isFollowing: false });
}

/** Turns pages at the chosen speed. It waits for a page that is late, so that none goes by unseen. */
export class Pager {
  #timer = 0;

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
  }

  render() {
    const { session } = this;
    if (!session.isPaging) {
      clearTimeout(this.#timer);
      this.#timer = 0;
    } else if (session.isPainted) {
      this.#timer ||= setTimeout(() => this.#turn(), 1000 / session.display.pages_per_second);
    }
  }

  #turn() {
    const { session } = this;
    this.#timer = 0;
    if (!session.isPaging) return;
    const isAtEnd = session.start_s >= session.lastStart_s;
    if (document.hidden || isAtEnd) session.update({ isPaging: false });
    if (isAtEnd && session.opening.freshness) followEnd(session);
    else if (!document.hidden && session.isPainted) turn(session, 1);
  }
}
