/** Keeps the page on the end of a recording that goes on. A reload of the tab goes on doing so. */

/** @import {Session} from "../session.js" */

// For so long after the pointer has moved over the traces, the user may be aiming at a wave.
const AIMING_MS = 3000;

/** @param {Session} session */
function keyOf({ api }) {
  return `follows ${api.address}`;
}

/** @param {Session} session */
export function wasFollowing(session) {
  return Boolean(session.opening.freshness && sessionStorage.getItem(keyOf(session)));
}

export class Follower {
  #wasFollowing = false;

  /**
   * @param {Session} session
   * @param {() => Element} root The reader's element.
   */
  constructor(session, root) {
    this.session = session;
    this.root = root;
  }

  render() {
    const { session } = this;
    if (session.isFollowing) this.#keepUp();
    if (session.isFollowing === this.#wasFollowing) return;
    this.#wasFollowing = session.isFollowing;
    if (session.isFollowing) sessionStorage.setItem(keyOf(session), "yes");
    else sessionStorage.removeItem(keyOf(session));
  }

  /** What is being marked or commented on must stay where it is, so that ends it. A dialog or aiming holds it up. */
  #keepUp() {
    const { session } = this;
    const { selection, stretched, lastStart_s, opening } = session;
    if (selection || stretched || this.root().querySelector(".finding input:focus")) {
      session.update({ isFollowing: false });
      session.say("No longer following the end. V goes back to it.");
    } else if (session.start_s !== lastStart_s) {
      const isHeldUp = Date.now() - session.aimedAt < AIMING_MS || this.root().querySelector("dialog[open]");
      if (!isHeldUp) session.update({ start_s: lastStart_s, direction: 1, pointer: null });
    } else if (!opening.freshness) {
      session.update({ isFollowing: false });
    }
  }
}
