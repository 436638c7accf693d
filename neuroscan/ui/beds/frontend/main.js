/** The board of beds. It asks for its tiles every few seconds, and says so when no answer comes. */

import { Api, asRequestError } from "../../reader/frontend/api.js";
import { box, capitalised, element, fill } from "../../reader/frontend/dom.js";
import { columnsFor } from "./layout.js";
import { TileView } from "./tile.js";

/** @import {Colours} from "../../reader/frontend/types.js" */
/** @import {Tile} from "./tile.js" */

/**
 * @typedef {object} Component
 * @property {{address: string, with_names: boolean, when_empty: string, colours: Colours}} data
 * @property {ParentNode} parentElement
 * @property {(name: string, value: number) => void} setTriggerValue
 */

const POLL_MS = 4000;
const GIVE_UP_MS = 10_000;
// A pixel of four hours' trends is about this long.
const TRENDS_EVERY_MS = 30_000;
// For the line under the board.
const FOOT_PX = 38;

class Board {
  /** @param {Component} component */
  constructor(component) {
    this.component = component;
    /** @type {Map<number, TileView>} */
    this.views = new Map();
    this.message = element("p", { className: "message", role: "status" }, "Asking for the beds…");
    this.grid = box("grid");
    this.element = box("board", this.message, this.grid);
    this.trendsAt = -Infinity;
    this.answeredAt = new Date();
    this.isAsking = false;
  }

  async ask() {
    if (this.isAsking) return;
    this.isAsking = true;
    const { address, with_names } = this.component.data;
    const wantsTrends = this.lacksTrends || performance.now() - this.trendsAt > TRENDS_EVERY_MS;
    const query = [with_names && "names", wantsTrends && "trends"].filter(Boolean).join("&");
    try {
      this.present(
        await new Api(address).json(`/tiles?${query}`, undefined, { signal: AbortSignal.timeout(GIVE_UP_MS) }),
      );
      if (wantsTrends) this.trendsAt = performance.now();
    } catch (error) {
      this.showLoss(asRequestError(error).message);
    } finally {
      this.isAsking = false;
    }
    if (!wantsTrends && this.lacksTrends) await this.ask();
  }

  get lacksTrends() {
    return [...this.views.values()].some((view) => view.lacksTrends);
  }

  /** @param {Tile[]} tiles */
  present(tiles) {
    const { data } = this.component;
    const tell = (/** @type {string} */ event, /** @type {number} */ record) =>
      this.component.setTriggerValue(event, record);
    const before = [...this.views.keys()].join();
    this.views = new Map(tiles.map(({ record }) => [record, this.views.get(record) ?? new TileView(record, tell)]));
    if ([...this.views.keys()].join() !== before)
      fill(this.grid, ...[...this.views.values()].map((one) => one.element));
    this.answeredAt = new Date();
    this.element.classList.remove("lost");
    this.message.textContent = tiles.length ? "" : data.when_empty;
    this.arrange();
    for (const tile of tiles) this.views.get(tile.record)?.show(tile, data.colours);
    this.hideNames();
  }

  /** An answer that was asked for before the names were switched off may still have them. */
  hideNames() {
    this.element.classList.toggle("nameless", !this.component.data.with_names);
  }

  /**
   * The tiles go, since what they last said would be read as the present.
   * @param {string} cause
   */
  showLoss(cause) {
    this.views.clear();
    fill(this.grid);
    this.trendsAt = -Infinity;
    this.element.classList.add("lost");
    const since = this.answeredAt.toTimeString().slice(0, 8);
    fill(
      this.message,
      element("strong", {}, "No bed is being shown"),
      `${capitalised(cause)}. The last news came at ${since}. Check the patients at the bedside.`,
    );
    this.arrange();
  }

  /** Fills the rest of the window. */
  arrange() {
    const { top, width } = this.element.getBoundingClientRect();
    const height = Math.max(innerHeight - Math.max(top, 0) - FOOT_PX, innerHeight / 2);
    const isEmpty = !this.views.size && !this.element.classList.contains("lost");
    this.element.style.minHeight = isEmpty ? "" : `${Math.min(height, innerHeight - 4 * FOOT_PX)}px`;
    this.grid.style.setProperty("--columns", String(columnsFor(this.views.size, width, height)));
  }
}

/** @type {Board | null} */
let board = null;

/**
 * Shows the board, which outlasts the page's reruns, and gives the function that stops it.
 * @param {Component} component
 */
export function show(component) {
  const place = () => /** @type {Element} */ (component.parentElement.querySelector(".place"));
  if (board?.element.parentNode !== place()) board = new Board(component);
  const own = board;
  own.component = component;
  own.hideNames();
  const refresh = () => {
    if (own.component !== component || !place().isConnected) return;
    // Streamlit makes a new, empty place if the server comes back with other styles, as after an upgrade.
    if (own.element.parentNode !== place()) fill(place(), own.element);
    own.ask();
  };
  const timer = setInterval(refresh, POLL_MS);
  const listening = new AbortController();
  addEventListener("resize", () => own.arrange(), { signal: listening.signal });
  // A hidden tab's timers are slowed down, so its tiles may be a minute old.
  document.addEventListener("visibilitychange", refresh, { signal: listening.signal });
  refresh();
  return () => {
    clearInterval(timer);
    listening.abort();
  };
}
