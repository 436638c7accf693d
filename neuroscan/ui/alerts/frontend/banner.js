/** The banner above every page. It lies outside Streamlit's elements, so no rerun or change of page touches it. */

import { box, button, changeDetector, element, fill } from "../../reader/frontend/dom.js";

/** @import {Call} from "./attention.js" */

/**
 * @typedef {Call & {id: number, record: number, at: string, bed: string, wording: string, particulars: string}} Alert
 *
 * @typedef {object} News From `wording.py`.
 * @property {number} beds
 * @property {string} summary For when nothing else is to be said.
 * @property {Alert[]} alerts Gravest first.
 * @property {string[]} cautions
 * @property {string | null} fault Why no alert can be raised.
 * @property {{words: string, can_stay: boolean} | null} sign_out Given shortly before the session ends.
 *
 * @typedef {object} Actions
 * @property {(ids: number[]) => void} acknowledge
 * @property {() => void} stay
 * @property {() => void} silence
 * @property {() => void} trySound
 * @property {() => void} allowNotifications
 *
 * @typedef {object} State
 * @property {News} news
 * @property {string | null} trouble Why alerts cannot be relied on, now or soon.
 * @property {string | null} refusal Why the last click failed.
 * @property {boolean} isSoundOn
 * @property {boolean} isSounding
 * @property {NotificationPermission} permission
 */

const MOST_ROWS = 3;
// A click this soon after a row took its place was meant for what had been there, as the second of a double click is.
const SETTLES_MS = 700;

/**
 * Leaves text that has not changed alone, so that a screen reader does not read it again.
 * @param {HTMLElement} holder
 * @param {string} text
 */
function say(holder, text) {
  if (holder.textContent !== text) holder.textContent = text;
}

/**
 * Goes there as Forward would, since loading the page anew would drop what the other pages hold.
 * @param {MouseEvent} event
 * @param {string} address
 */
function openInPlace(event, address) {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  history.pushState(null, "", address);
  dispatchEvent(new PopStateEvent("popstate"));
}

class Row {
  place = -1;
  placedAt = 0;

  /**
   * @param {Alert} alert
   * @param {string} review
   * @param {Actions} actions
   */
  constructor(alert, review, actions) {
    this.id = alert.id;
    const name = `${alert.bed}: ${alert.wording}`;
    const open = element("a", { href: `${review}?record=${alert.record}&at=${alert.at}` }, "Show EEG");
    open.onclick = (event) => openInPlace(event, open.href);
    const acknowledge = button("Acknowledge", () => this.isSettled && actions.acknowledge([alert.id]));
    acknowledge.ariaLabel = `Acknowledge ${name}`;
    this.particulars = element("span", { className: "particulars" });
    const heading = element("strong", { role: "alert" }, element("bdi", {}, alert.bed), `: ${alert.wording}`);
    this.element = box(`row ${alert.is_urgent ? "urgent" : "other"}`, heading, this.particulars, open, acknowledge);
  }

  get isSettled() {
    return performance.now() - this.placedAt >= SETTLES_MS;
  }

  /**
   * @param {Alert} alert
   * @param {number} place
   */
  show(alert, place) {
    if (place !== this.place) [this.place, this.placedAt] = [place, performance.now()];
    say(this.particulars, alert.particulars);
    this.particulars.title = alert.particulars;
  }
}

export class Banner {
  /** @type {Map<string, Row>} By the key of each alert that is shown. */
  #rows = new Map();
  #isUnfolded = false;
  #haveRowsChanged = changeDetector();
  #haveCallsChanged = changeDetector();
  #redraw = () => {};

  /**
   * @param {{review: string, styles: string}} data
   * @param {Actions} actions
   */
  constructor({ review, styles }, actions) {
    this.review = review;
    this.actions = actions;
    this.trouble = element("div", { className: "row trouble", role: "alert" });
    this.list = box("list");
    this.note = element("span", { className: "note", role: "status" });
    this.buttons = {
      fold: button("", () => this.#toggle(), { className: "fold" }),
      all: button("Acknowledge all in view", () => this.#acknowledgeInView()),
      stay: button("Stay signed in", actions.stay, { className: "wanted" }),
      silence: button("Silence", actions.silence),
      sound: button("", actions.trySound),
      notifications: button("Allow notifications", actions.allowNotifications),
    };
    this.buttons.silence.title = "Stops the sound in this browser until the next alert. It acknowledges nothing.";
    this.blocked = element("span", {}, "Notifications are blocked.");
    const { fold, all, stay, ...controls } = this.buttons;
    const limits = element("span", {}, "Not a primary alarm system.");
    this.foot = box("foot", stay, fold, all, this.note, limits, this.blocked, ...Object.values(controls));

    this.host = element("section", { id: "ns-alerts", ariaLabel: "Alerts", popover: "manual" });
    // Streamlit's dialogs then leave it usable, and do not take a click on it as one to close them.
    this.host.dataset.reactAriaTopLayer = "true";
    this.host.attachShadow({ mode: "open" }).append(element("style", {}, styles), this.trouble, this.list, this.foot);
    // The field that is being typed in keeps the focus, unless the page is left.
    this.host.onmousedown = (event) => {
      if (!(event.composedPath()[0] instanceof HTMLAnchorElement)) event.preventDefault();
    };
    addEventListener("click", (event) => this.#takeFromDialog(event), true);
    document.body.prepend(this.host);
    new ResizeObserver(() => this.#makeRoom()).observe(this.host);
  }

  /** @param {State} state */
  show(state) {
    const { news, trouble } = state;
    this.#redraw = () => this.show(state);
    this.#isUnfolded &&= news.alerts.length > MOST_ROWS;
    say(this.trouble, trouble ?? "");
    this.#showRows(this.#isUnfolded ? news.alerts : news.alerts.slice(0, MOST_ROWS));
    this.#showFoot(state);
    const isNeeded = Boolean(news.beds || news.alerts.length || trouble);
    // Showing it anew lifts it above a dialog that has opened since.
    if (this.#haveCallsChanged(trouble, ...news.alerts.map(({ key }) => key))) this.host.togglePopover(false);
    this.host.togglePopover(isNeeded);
  }

  /** @param {Alert[]} alerts */
  #showRows(alerts) {
    const rowOf = (/** @type {Alert} */ alert) =>
      this.#rows.get(alert.key) ?? new Row(alert, this.review, this.actions);
    this.#rows = new Map(alerts.map((alert) => [alert.key, rowOf(alert)]));
    const rows = [...this.#rows.values()];
    for (const [index, row] of rows.entries()) row.show(alerts[index], index + (this.trouble.textContent ? 1 : 0));
    if (this.#haveRowsChanged(...rows)) fill(this.list, ...rows.map((row) => row.element));
  }

  /** @param {State} state */
  #showFoot({ news, trouble, refusal, isSoundOn, isSounding, permission }) {
    const { fold, all, stay, silence, sound, notifications } = this.buttons;
    const rest = news.alerts.slice(this.#rows.size);
    say(
      fold,
      rest.length ? `${rest.length} more: ${[...new Set(rest.map(({ bed }) => bed))].join(", ")}` : "Show fewer",
    );
    fold.hidden = news.alerts.length <= MOST_ROWS;
    fold.classList.toggle("wanted", rest.length > 0);
    all.hidden = news.alerts.length < 2;
    stay.hidden = !news.sign_out?.can_stay;

    const cautions = [refusal, ...news.cautions].filter(Boolean).join(" ");
    say(this.note, cautions || (news.alerts.length || trouble ? "" : news.summary));
    this.foot.classList.toggle("caution", Boolean(cautions));

    silence.hidden = !(isSoundOn && isSounding);
    say(sound, isSoundOn ? "Test sound" : "Turn sound on");
    sound.classList.toggle("wanted", !isSoundOn);
    notifications.hidden = permission !== "default";
    this.blocked.hidden = permission !== "denied";
  }

  /**
   * While one of the reader's dialogs is open, a click on the banner goes to the dialog that lies under it.
   * @param {MouseEvent} event
   */
  #takeFromDialog(event) {
    const isUnderPointer = (/** @type {Element} */ part) => {
      const { left, right, top, bottom } = part.getBoundingClientRect();
      return left <= event.x && event.x < right && top <= event.y && event.y < bottom;
    };
    const isForDialog = event.composedPath().some((node) => node instanceof HTMLDialogElement);
    if (!(event.detail && isForDialog && isUnderPointer(this.host))) return;
    event.stopPropagation();
    event.preventDefault();
    const part = [this.list, this.foot].find(isUnderPointer);
    /** @type {HTMLElement[]} */ ([...(part?.querySelectorAll("a, button") ?? [])]).find(isUnderPointer)?.click();
  }

  #toggle() {
    this.#isUnfolded = !this.#isUnfolded;
    this.#redraw();
  }

  /** Not those that are scrolled out of sight, which nobody has read. */
  #acknowledgeInView() {
    const view = this.list.getBoundingClientRect();
    const rows = [...this.#rows.values()].filter((row) => {
      const { top, height } = row.element.getBoundingClientRect();
      return view.top < top + height / 2 && top + height / 2 < view.bottom;
    });
    if (rows.every((row) => row.isSettled)) this.actions.acknowledge(rows.map((row) => row.id));
  }

  /** `style.css` moves the page down by this much. The reader and Beds fit themselves to what is left. */
  #makeRoom() {
    document.documentElement.style.setProperty("--ns-alerts-height", `${this.host.offsetHeight}px`);
    dispatchEvent(new Event("resize"));
  }
}
