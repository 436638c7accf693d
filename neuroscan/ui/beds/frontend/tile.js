/** One bed's tile. Its words are made by `tiles.py`. */

import { box, button, element } from "../../reader/frontend/dom.js";
import { drawTrends } from "./trends.js";

/** @import {Colours, Span, Strip} from "../../reader/frontend/types.js" */

/**
 * @typedef {object} Tile
 * @property {number} record
 * @property {string} bed
 * @property {string} patient Empty unless names were asked for.
 * @property {"alarm" | "warning" | "plain"} tone
 * @property {string} state
 * @property {string[]} cautions The open alerts, and what else is wrong.
 * @property {string} freshness
 * @property {[string, string][]} figures Each with what it is.
 * @property {boolean} is_held
 * @property {Span} shown The time that the trends cover.
 * @property {Span[]} analysed Of that time.
 * @property {number | null} clock_s The time of day at the first sample.
 * @property {(Span & {colour: string})[]} seizures
 * @property {{at_s: number, text: string}[]} drugs
 * @property {Strip[] | null} strips Null unless trends were asked for.
 */

// A larger blank would pass for calm, so the trends are asked for before their time.
const MOST_SHARE_WITHOUT_TRENDS = 0.005;

/**
 * Leaves text that has not changed alone, so that a screen reader and a selection are not disturbed.
 * @param {HTMLElement} holder
 * @param {string} text
 */
function say(holder, text) {
  if (holder.textContent !== text) holder.textContent = holder.title = text;
}

export class TileView {
  /**
   * @param {number} record
   * @param {(event: "opened" | "managed", record: number) => void} tell
   */
  constructor(record, tell) {
    this.bed = element("bdi");
    // Its click reaches the tile, like any other. It is there for the keyboard.
    const open = element("button", { type: "button", className: "bed" }, this.bed);
    this.patient = element("bdi", { className: "patient" });
    this.freshness = box("freshness");
    this.state = box("state");
    this.cautions = box("cautions");
    this.figures = [0, 1].map(() => ({ value: element("b"), meaning: element("span") }));
    this.manage = button("", () => tell("managed", record), { className: "manage" });
    this.canvas = element("canvas", { role: "img", ariaLabel: "The last hours' seizures and trends" });
    this.trends = box("trends", this.canvas);
    const face = box(
      "face",
      element("header", {}, box("who", open, this.patient, this.freshness, this.manage), this.state),
      this.cautions,
      box("figures", ...this.figures.map(({ value, meaning }) => box("figure", value, meaning))),
      this.trends,
    );
    this.element = element("section", { className: "tile" }, face);
    this.element.onclick = ({ target }) => target === this.manage || tell("opened", record);
    /** @type {Strip[]} */
    this.strips = [];
    this.trendsUntil_s = -Infinity;
    this.lacksTrends = true;
    this.draw = () => {};
    new ResizeObserver(() => this.draw()).observe(this.trends);
  }

  /**
   * @param {Tile} tile
   * @param {Colours} colours
   */
  show(tile, colours) {
    this.element.dataset.tone = tile.tone;
    this.element.ariaLabel = tile.bed;
    say(this.bed, tile.bed);
    say(this.patient, tile.patient);
    say(this.freshness, tile.freshness);
    say(this.state, tile.state);
    say(this.cautions, tile.cautions.join(" · "));
    say(this.manage, tile.is_held ? "Answer…" : "Manage…");
    for (const [index, [value, meaning]] of tile.figures.entries()) {
      say(this.figures[index].value, value);
      say(this.figures[index].meaning, meaning);
    }
    this.strips = tile.strips ?? this.strips;
    const analysed_s = tile.analysed.at(-1)?.stop_s ?? 0;
    if (tile.strips) this.trendsUntil_s = analysed_s;
    const shown_s = tile.shown.stop_s - tile.shown.start_s;
    this.lacksTrends = analysed_s - this.trendsUntil_s > MOST_SHARE_WITHOUT_TRENDS * shown_s;
    this.draw = () => drawTrends(this.canvas, this.trends.getBoundingClientRect(), tile, this.strips, colours);
    this.draw();
  }
}
