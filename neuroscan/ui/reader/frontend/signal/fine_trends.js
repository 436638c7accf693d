/** Fetches finer trends once the overview has been zoomed in beyond what the stored ones can show. */

/** @import {Session} from "../session.js" */
/** @import {Span, Strip} from "../types.js" */

const STILL_MS = 400;
const COLUMNS = 1000;
const WORTHWHILE = 1.5;

export class FineTrends {
  /** @type {{span: Span, strips: Strip[], stored: Strip[]} | null} `stored` are those that they were finer than. */
  fetched = null;
  #timer = 0;
  #isFetching = false;

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
  }

  /** The finer strips, for as much of the zoomed overview as they cover. */
  get strips() {
    return (this.session.zoom && this.fetched?.strips) || [];
  }

  /** To be called when the zoom or the stored trends have changed. */
  follow() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#fetch(), STILL_MS);
  }

  /** @param {Span} span */
  #isWorthFetching({ start_s, stop_s }) {
    const { opening } = this.session;
    const { span, stored } = this.fetched ?? {};
    // The tail has trends of its own, so an overview that slides along with the end needs no new ones.
    const needed_s = Math.min(stop_s, opening.tail?.start_s ?? Infinity);
    const isAlike = span && stored === opening.strips && span.stop_s - span.start_s < WORTHWHILE * (stop_s - start_s);
    if (isAlike && span.start_s <= start_s && needed_s <= span.stop_s) return false;
    const column_s = Math.ceil((stop_s - start_s) / COLUMNS);
    const [first] = opening.strips;
    return opening.strips.some((strip) => (strip.image || strip === first) && strip.step_s >= WORTHWHILE * column_s);
  }

  async #fetch() {
    const { zoom, opening, display, api, changed } = this.session;
    if (!zoom || this.#isFetching || display.overview === "slim") return;
    const span = { start_s: Math.floor(zoom.start_s), stop_s: Math.min(Math.ceil(zoom.stop_s), opening.span_s) };
    if (!this.#isWorthFetching(span)) return;
    this.#isFetching = true;
    // If this fails, the stored trends stay, and are still true.
    const strips = await api.json("/trends", span).catch(() => null);
    this.#isFetching = false;
    if (strips) this.fetched = { span, strips, stored: opening.strips };
    if (zoom !== this.session.zoom || opening.strips !== this.session.opening.strips) this.follow();
    changed();
  }
}
