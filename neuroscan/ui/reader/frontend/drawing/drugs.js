/** Each drug as a line across the overview, with its name and the burden before and after it. */

import { font, label, shade, shortened } from "./canvas.js";

/** @import {Session} from "../session.js" */
/** @import {Span} from "../types.js" */
/** @typedef {{x: number, colour: string, words: string, left: number, right: number, level: number}} DrugLabel */

const LEVEL_PX = 14;
const MOST_LEVELS = 3;
const NO_ROOM = -1;

/** @type {CanvasRenderingContext2D | null} */
let ruler = null;

/** @param {string} words */
function widthOf(words) {
  ruler ??= /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
  ruler.font = font();
  return ruler.measureText(words).width + 8;
}

/**
 * The newest drugs get their labels first. One that finds no room has only its line, until the overview is zoomed.
 * @param {Session} session
 * @param {Span} span
 * @param {(seconds: number) => number} xOf
 */
export function drugLabels({ findings, listing }, span, xOf) {
  /** @type {DrugLabel[]} */
  const labels = [];
  for (const { id, kind, standing, start_s, comment, wording, colour } of [...findings].reverse()) {
    if (kind !== "drug" || standing === "rejected" || start_s < span.start_s || start_s > span.stop_s) continue;
    const words = [shortened(comment || wording, 36), listing.treatment.burdens[id]?.brief].filter(Boolean).join(": ");
    const [x, width] = [Math.round(xOf(start_s)), widthOf(words)];
    const left = x + width > xOf(span.stop_s) ? x - width : x + 1;
    const isFree = (/** @type {number} */ level) =>
      !labels.some((other) => other.level === level && other.left < left + width && other.right > left - 1);
    const level = Array.from({ length: MOST_LEVELS }, (_, one) => one).find(isFree) ?? NO_ROOM;
    labels.push({ x, colour, words, left, right: left + width, level });
  }
  return labels;
}

/**
 * The height that the labels need.
 * @param {DrugLabel[]} labels
 */
export function labelsPx(labels) {
  return LEVEL_PX * (1 + Math.max(NO_ROOM, ...labels.map(({ level }) => level)));
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {DrugLabel[]} labels
 * @param {number} top Of the labels. The lines come down to them from the top of the overview.
 */
export function drawDrugs(context, labels, top) {
  for (const { x, colour, level } of labels) {
    const height = top + (level + 1) * LEVEL_PX;
    // The pale edge keeps the line in sight on a spectrogram.
    shade(context, "white", 0.7, [x - 2, 0, 4, top]);
    shade(context, colour, 1, [x - 1, 0, 2, height]);
  }
  for (const { words, left, level, colour } of labels) {
    if (level !== NO_ROOM) label(context, words, left, top + (level + 0.5) * LEVEL_PX, colour);
  }
}
