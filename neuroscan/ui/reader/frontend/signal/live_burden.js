/** The burden comes with the listing, which new signal does not change. So that is asked for anew now and then. */

/** @import {Session} from "../session.js" */
/** @import {Listing} from "../types.js" */

const RENEW_AFTER_S = 60;
const NO_REVISION = Number.MAX_SAFE_INTEGER;

export class LiveBurden {
  #asked_s = 0;

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
  }

  render() {
    const { opening, listing } = this.session;
    if (opening.span_s < Math.max(listing.treatment.until_s, this.#asked_s) + RENEW_AFTER_S) return;
    this.#asked_s = opening.span_s;
    this.#renew();
  }

  async #renew() {
    const { session } = this;
    /** @type {Listing | null} If this fails, the trend ends early, and is still true. */
    const fresh = await session.api.json(`/news/${NO_REVISION}`).catch(() => null);
    // A newer revision is left to the poll, which tells the user what has changed.
    if (fresh?.revision === session.listing.revision) session.receive(fresh);
  }
}
