/** The line above a recording that goes on: how fresh it is, what is happening now, and the way to its end. */

import { showFinding, toggleFollowing } from "../actions/moving.js";
import { box, button, changeDetector, element, fill } from "../dom.js";
import { clock, duration, elapsed } from "../time.js";

/** @import {Session} from "../session.js" */

const UNHEARD_MS = 15_000;

export class Live {
  #freshness = element("span", { className: "freshness" });
  #caution = element("span", { className: "caution" });
  #newest = box("group");
  #behind = element("span", { className: "muted behind" });
  #newestChanged = changeDetector();

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    this.follow = button("Follow the end", () => toggleFollowing(session), { key: "V" });
    const parts = [this.#freshness, this.#caution, this.#newest, this.#behind, this.follow];
    this.element = element("section", { className: "live", ariaLabel: "Live recording" }, ...parts);
  }

  render() {
    const { opening, outage, heardAt, isFollowing, page } = this.session;
    const { freshness } = opening;
    this.element.hidden = !freshness;
    if (!freshness) return;
    // What the server last said must not go on looking live.
    const unheard_s = Math.round((Date.now() - heardAt) / 1000);
    const isCutOff = Boolean(outage) || 1000 * unheard_s > UNHEARD_MS;
    const words = isCutOff ? `Not live: this page was last updated ${duration(unheard_s || 1)} ago.` : freshness.words;
    const behind_s = Math.floor(opening.span_s - page.stop_s);
    this.element.classList.toggle("stale", isCutOff || !freshness.is_fine);
    this.#freshness.textContent = this.#freshness.title = words;
    this.#caution.textContent = this.#caution.title = freshness.caution ?? "";
    this.#caution.hidden = !freshness.caution;
    this.#behind.textContent = behind_s < 1 ? "" : `This page is ${duration(behind_s)} before the end.`;
    this.follow.ariaPressed = String(isFollowing);
    this.follow.classList.toggle("primary", isFollowing);
    this.#renderNewest();
  }

  #renderNewest() {
    const { session } = this;
    const newest = () => session.findings.findLast(({ source }) => source === "tail");
    const { start_s, wording } = newest() ?? {};
    if (!this.#newestChanged(start_s, wording)) return;
    const show = () => {
      const found = newest();
      if (found) showFinding(session, found);
    };
    const when = start_s !== undefined && (clock(session.opening.clock_s, start_s) || elapsed(start_s));
    fill(this.#newest, when && button(`${wording} from ${when}`, show, { className: "urgent" }));
  }
}
