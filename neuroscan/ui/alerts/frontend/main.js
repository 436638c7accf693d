/** Asks for the open alerts for as long as the tab lasts, and says so when no answer comes. */

import { Api, asRequestError } from "../../reader/frontend/api.js";
import { Attention, Contact, troubleOf } from "./attention.js";
import { Banner } from "./banner.js";
import { Notifications, permission } from "./notifications.js";
import { silence, silencedKeys } from "./silenced.js";
import { Sound } from "./sound.js";

/** @import {Call} from "./attention.js" */
/** @import {News} from "./banner.js" */
/** @typedef {{address: string, review: string, styles: string}} Data */

const POLL_MS = 2000;
const POLL_WITHOUT_BEDS_MS = 10_000;
const GIVE_UP_MS = 15_000;
const LONGEST_DRAG_MS = 5000;
const TITLE_MARK = /^\(\d+\) Alert · /;
/** @type {News} */
const NO_NEWS = { beds: 0, summary: "", alerts: [], cautions: [], fault: null, sign_out: null };

class Watcher {
  #news = NO_NEWS;
  #contact = new Contact();
  #attention = new Attention();
  #sound = new Sound();
  #notifications = new Notifications();
  /** @type {string | null} */
  #refusal = null;
  /** @type {{notification: string, key: string} | null} The key is new with each trouble. */
  #lastTrouble = null;
  #askedAt = -Infinity;
  #isAsking = false;
  // Answers can overtake each other, and an old one would bring back what was just acknowledged.
  #changes = 0;
  #isPointerDown = false;
  #drawnAt = -Infinity;
  #hasBegun = false;

  /** @param {Data} data */
  constructor(data) {
    this.api = new Api(data.address);
    this.banner = new Banner(data, {
      acknowledge: (ids) => this.#change("/acknowledge", ids, "Not acknowledged"),
      stay: () => this.#change("/stay", {}, "The session was not renewed"),
      silence: () => {
        silence(this.#calls().map(({ key }) => key));
        this.#present();
      },
      trySound: () => this.#sound.turnOn().then(() => this.#unsilenced().length || this.#sound.play("urgent")),
      allowNotifications: () => Notification.requestPermission(),
    });
    for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel"]) {
      addEventListener(type, (event) => (this.#isPointerDown = /** @type {PointerEvent} */ (event).buttons > 0), true);
    }
    document.addEventListener("visibilitychange", () => this.ask());
    setInterval(() => this.#tick(), 1000);
  }

  async ask() {
    if (this.#isAsking) return;
    this.#isAsking = true;
    this.#askedAt = performance.now();
    const [askedAt_ms, changes] = [Date.now(), this.#changes];
    try {
      const news = await this.api.json("/news", undefined, { signal: AbortSignal.timeout(GIVE_UP_MS) });
      if (changes === this.#changes) this.#take(news);
    } catch (error) {
      const { message, status } = asRequestError(error);
      if (status === 401 || status === 403) {
        this.#contact.noteShutOut(message);
        this.#news = { ...NO_NEWS, beds: this.#news.beds };
      } else {
        this.#contact.noteFailure(message, askedAt_ms);
      }
    }
    this.#isAsking = false;
    this.#present();
  }

  /**
   * @param {string} path
   * @param {unknown} body
   * @param {string} failure
   */
  async #change(path, body, failure) {
    try {
      this.#take(await this.api.json(path, body));
      this.#changes++;
      this.#refusal = null;
    } catch (error) {
      this.#refusal = `${failure}: ${asRequestError(error).message}.`;
    }
    this.#present();
  }

  /** @param {News} news */
  #take(news) {
    this.#news = news;
    this.#contact.noteAnswer(Date.now());
    if (!news.alerts.length) this.#refusal = null;
    if (!this.#hasBegun && (news.beds || news.alerts.length)) this.#begin();
  }

  /** What a tab needs only once there is something to watch. */
  #begin() {
    this.#hasBegun = true;
    new Worker(new URL("ticks.js", import.meta.url)).onmessage = () => this.#tick();
    // Browsers do not put a tab to sleep while it holds a lock.
    navigator.locks?.request("neuroscan alerts", { mode: "shared" }, () => new Promise(() => {}));
    this.#sound.turnOn();
    for (const type of ["pointerup", "keydown"]) {
      addEventListener(type, () => this.#sound.isOn || this.#sound.turnOn(), true);
    }
  }

  #tick() {
    const every_ms = this.#news.beds || this.#news.alerts.length ? POLL_MS : POLL_WITHOUT_BEDS_MS;
    if (performance.now() - this.#askedAt >= every_ms) this.ask();
    this.#present();
  }

  /** Why alerts cannot be relied on, as a call with words for the banner. */
  #trouble() {
    const trouble = troubleOf(this.#news, this.#contact, Date.now());
    if (trouble?.notification !== this.#lastTrouble?.notification) {
      this.#lastTrouble = trouble && { notification: trouble.notification, key: `trouble ${Date.now()}` };
    }
    return trouble && this.#lastTrouble && { ...trouble, ...this.#lastTrouble, topic: "trouble", is_urgent: false };
  }

  /** @returns {Call[]} */
  #calls() {
    const trouble = this.#trouble();
    return [...this.#news.alerts, ...(trouble ? [trouble] : [])];
  }

  #unsilenced() {
    const silenced = silencedKeys();
    return this.#calls().filter(({ key }) => !silenced.includes(key));
  }

  #present() {
    if (!this.#hasBegun) return;
    const [calls, unsilenced] = [this.#calls(), this.#unsilenced()];
    const tune = this.#sound.isOn && this.#attention.takeSound(unsilenced, performance.now());
    if (tune) this.#sound.play(tune);
    this.#notifications.show(unsilenced);
    const title = (calls.length ? `(${calls.length}) Alert · ` : "") + document.title.replace(TITLE_MARK, "");
    if (title !== document.title) document.title = title;
    // A row more or less moves the page, which must wait until a drag is over. A release may go unseen, though.
    if (this.#isPointerDown && performance.now() - this.#drawnAt < LONGEST_DRAG_MS) return;
    this.#drawnAt = performance.now();
    this.banner.show({
      news: this.#news,
      trouble: this.#trouble()?.words ?? null,
      refusal: this.#refusal,
      isSoundOn: this.#sound.isOn,
      isSounding: unsilenced.length > 0,
      permission: permission(),
    });
  }
}

/** @type {Watcher | undefined} */
let watcher;

/**
 * Each page calls it as it is drawn.
 * @param {Data} data
 */
export function watch(data) {
  watcher ??= new Watcher(data);
  watcher.ask();
}
