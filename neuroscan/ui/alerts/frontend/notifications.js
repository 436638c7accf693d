/** The browser's notifications: one for each open alert, withdrawn when it is acknowledged anywhere. */

/** @import {Call} from "./attention.js" */

/** "denied" also where the browser has none, as on a page without TLS. */
export function permission() {
  return "Notification" in window ? Notification.permission : "denied";
}

export class Notifications {
  /** @type {Map<string, {key: string, made: Notification | null}>} By topic. */
  #shown = new Map();

  /** @param {Call[]} calls */
  show(calls) {
    for (const [topic, { key, made }] of this.#shown) {
      if (calls.some((call) => call.key === key)) continue;
      made?.close();
      this.#shown.delete(topic);
    }
    if (permission() !== "granted") return;
    for (const call of calls) {
      if (!this.#shown.has(call.topic)) this.#shown.set(call.topic, { key: call.key, made: notify(call) });
    }
  }
}

/** @param {Call} call */
function notify({ key, notification }) {
  try {
    // With the tag, several tabs make one notification.
    const made = new Notification(notification, { body: "NeuroScan", tag: key, requireInteraction: true });
    made.onclick = () => focus();
    return made;
  } catch {
    // Chrome on Android has the permission, but refuses a page's own notifications.
    return null;
  }
}
