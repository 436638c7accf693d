/** When to sound and when to notify. It touches nothing of the browser. */

/** @import {News} from "./banner.js" */

/**
 * An alert, or the loss of the server.
 * @typedef {object} Call
 * @property {string} key New with each repeat.
 * @property {string} topic The same for the repeats of one alert.
 * @property {string} notification
 * @property {boolean} is_urgent
 */

const URGENT_AGAIN_MS = 15_000;
const OTHERS_AGAIN_MS = 60_000;

export class Attention {
  /** @type {Set<string>} */
  #sounded = new Set();
  #soundedAt = -Infinity;

  /**
   * The sound that is due, which then counts as played. Ask only while the browser lets the page sound.
   * @param {Call[]} calls Those that were not silenced.
   * @param {number} now_ms
   * @returns {"urgent" | "other" | null}
   */
  takeSound(calls, now_ms) {
    if (!calls.length) return null;
    const isUrgent = calls.some((call) => call.is_urgent);
    const isNew = calls.some(({ key }) => !this.#sounded.has(key));
    if (!isNew && now_ms - this.#soundedAt < (isUrgent ? URGENT_AGAIN_MS : OTHERS_AGAIN_MS)) return null;
    this.#sounded = new Set(calls.map(({ key }) => key));
    this.#soundedAt = now_ms;
    return isUrgent ? "urgent" : "other";
  }
}

/** Tells a server that is lost from one answer that went astray. */
export class Contact {
  static GRACE_MS = 10_000;
  answeredAt = Date.now();
  isShutOut = false;
  /** @type {{cause: string, since_ms: number} | null} */
  #failure = null;

  /** @param {number} now_ms */
  noteAnswer(now_ms) {
    this.answeredAt = now_ms;
    this.#failure = null;
    this.isShutOut = false;
  }

  /**
   * Unlike a lost server, this does not mend itself.
   * @param {string} cause
   */
  noteShutOut(cause) {
    this.#failure = { cause, since_ms: -Infinity };
    this.isShutOut = true;
  }

  /**
   * @param {string} cause
   * @param {number} since_ms When the request that failed was made.
   */
  noteFailure(cause, since_ms) {
    this.#failure = { cause, since_ms: this.#failure?.since_ms ?? since_ms };
  }

  /**
   * Why the server counts as lost, or null.
   * @param {number} now_ms
   */
  loss(now_ms) {
    return this.#failure && now_ms - this.#failure.since_ms >= Contact.GRACE_MS ? this.#failure.cause : null;
  }
}

/**
 * Why alerts cannot be relied on, now or soon. Without a bed, nothing can be missed.
 * @param {News} news
 * @param {Contact} contact
 * @param {number} now_ms
 */
export function troubleOf({ beds, fault, sign_out }, contact, now_ms) {
  if (!beds) return null;
  const loss = contact.loss(now_ms);
  if (loss || fault) {
    const since = new Date(contact.answeredAt).toTimeString().slice(0, 8);
    const cause = loss ? `No alert has reached this page since ${since}: ${loss}` : `No alert can be raised: ${fault}`;
    const notification = contact.isShutOut ? "Alerts have stopped: this screen is signed out" : "Alerts have stopped";
    return { notification, words: `${cause}. Check the patients at the bedside.` };
  }
  return sign_out && { notification: "Alerts will stop: this screen is about to be signed out", words: sign_out.words };
}
