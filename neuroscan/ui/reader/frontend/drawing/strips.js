/** Paints the rows of the overview, which `strips.py` describes. */

import { font, label, shade, write } from "./canvas.js";

/** @import {Colours, Span, Strip} from "../types.js" */
/** @typedef {{left: number, top: number, width: number, height: number, span: Span}} Frame */

const NO_VALUE = 255;
const TOP_LEVEL = 254;

/** @type {WeakMap<Strip, HTMLCanvasElement>} */
const pictures = new WeakMap();

/** @param {string} base64 */
function levelsOf(base64) {
  return Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
}

/**
 * 255 colours, as red, green, blue and alpha, that run through the given ones.
 * @param {string[]} stops
 */
function colourScale(stops) {
  const canvas = Object.assign(document.createElement("canvas"), { width: NO_VALUE, height: 1 });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const gradient = context.createLinearGradient(0, 0, NO_VALUE, 0);
  for (const [index, colour] of stops.entries()) gradient.addColorStop(index / (stops.length - 1), colour);
  context.fillStyle = gradient;
  context.fillRect(0, 0, NO_VALUE, 1);
  return context.getImageData(0, 0, NO_VALUE, 1).data;
}

/**
 * @param {NonNullable<Strip["image"]>} image
 * @param {string[]} stops
 */
function pictureOf({ rows, levels }, stops) {
  const values = levelsOf(levels);
  const scale = colourScale(stops);
  const pixels = new ImageData(values.length / rows, rows);
  for (const [index, level] of values.entries()) pixels.data.set(scale.subarray(4 * level, 4 * level + 4), 4 * index);
  const canvas = Object.assign(document.createElement("canvas"), { width: pixels.width, height: rows });
  canvas.getContext("2d")?.putImageData(pixels, 0, 0);
  return canvas;
}

/**
 * One upright stroke a pixel, from the lowest to the highest value under it, so that no brief peak is lost.
 * @param {CanvasRenderingContext2D} context
 * @param {Frame} frame
 * @param {number} step_s
 * @param {Strip["series"][number]} series
 */
function drawSeries(context, { left, top, width, height, span }, step_s, series) {
  const tops = levelsOf(series.top);
  const feet = series.foot === null ? tops : levelsOf(series.foot);
  const columnAt = (/** @type {number} */ x) => (span.start_s + (x / width) * (span.stop_s - span.start_s)) / step_s;
  context.fillStyle = series.colour;
  context.globalAlpha = series.foot === null ? 0.9 : 0.6;
  for (let x = 0; x < width; x++) {
    // A line reaches back one pixel, which joins it up.
    const first = Math.max(Math.floor(columnAt(series.foot === null ? x - 1 : x)), 0);
    let low = Infinity;
    let high = -Infinity;
    for (let column = first; column < Math.min(columnAt(x + 1), tops.length); column++) {
      if (tops[column] === NO_VALUE || feet[column] === NO_VALUE) continue;
      low = Math.min(low, feet[column]);
      high = Math.max(high, tops[column]);
    }
    if (high < low) continue;
    const pixelsPerLevel = (height - 1) / TOP_LEVEL;
    context.fillRect(left + x, top + (TOP_LEVEL - high) * pixelsPerLevel, 1, (high - low) * pixelsPerLevel + 1);
  }
  context.globalAlpha = 1;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Frame} frame
 * @param {Strip} strip
 * @param {Colours} colours
 */
function drawValues(context, frame, strip, colours) {
  const { left, top, width, height } = frame;
  const span = { start_s: frame.span.start_s - strip.start_s, stop_s: frame.span.stop_s - strip.start_s };
  shade(context, colours.rule, 0.25, [left, top, width, height]);
  if (strip.image) {
    const picture = pictures.get(strip) ?? pictureOf(strip.image, colours.spectrogram);
    pictures.set(strip, picture);
    const [first, columns] = [span.start_s / strip.step_s, (span.stop_s - span.start_s) / strip.step_s];
    context.drawImage(picture, first, 0, columns, picture.height, left, top, width, height);
  }
  if (strip.rule !== null)
    shade(context, colours.muted, 0.4, [left, Math.round(top + (1 - strip.rule) * height), width, 1]);
  for (const series of strip.series) drawSeries(context, { ...frame, span }, strip.step_s, series);
}

/**
 * Where a strip lies in its frame, as left and width in whole pixels. It may reach beyond the frame.
 * @param {Frame} frame
 * @param {Strip} strip
 */
function extentOf({ left, width, span }, { start_s, step_s, image, series }) {
  const columns = image ? atob(image.levels).length / image.rows : atob(series[0].top).length;
  const x = (/** @type {number} */ at_s) => left + (width * (at_s - span.start_s)) / (span.stop_s - span.start_s);
  return [Math.round(x(start_s)), Math.round(x(start_s + columns * step_s)) - Math.round(x(start_s))];
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Frame} frame
 * @param {Strip} strip
 * @param {Colours} colours
 * @param {Strip[]} [later] Newer or finer versions. Each takes the place of those before it, for the time that it has.
 */
export function drawStrip(context, frame, strip, colours, later = []) {
  const { left, top, width, height } = frame;
  drawValues(context, frame, strip, colours);
  for (const version of later) {
    const [x, across] = extentOf(frame, version);
    context.save();
    context.beginPath();
    context.rect(x, top, across, height);
    context.clip();
    context.clearRect(left, top, width, height);
    drawValues(context, frame, version, colours);
    context.restore();
  }

  write(context, strip.name, 0, top + height / 2, colours.ink);
  context.font = font(9);
  for (const [words, share] of Object.entries(strip.ticks)) {
    write(context, words, left - 3, top + (1 - share) * height, colours.muted, "right");
  }
  let x = left;
  for (const [words, colour] of strip.legend) x += label(context, words, x, top + 7, colour);
  context.font = font();
}
