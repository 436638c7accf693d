/** Paints a tile's last hours: the seizures, the trends under them, and the drugs across both. */

import { font, freshContext, label, shade, write } from "../../reader/frontend/drawing/canvas.js";
import { drawStrip } from "../../reader/frontend/drawing/strips.js";
import { clock, elapsed, ticks } from "../../reader/frontend/time.js";

/** @import {Colours, Strip} from "../../reader/frontend/types.js" */
/** @import {Tile} from "./tile.js" */

// In units of the drawing, which is magnified as a whole on a large tile.
const USUAL_WIDTH = 420;
const LEAST_ROW = 13;
const AXIS = 12;
const NAMES = 80;
const LEAST_SEIZURE = 3;
const LEAST_TICK_DISTANCE = 55;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {{width: number, height: number}} room
 * @param {Tile} tile
 * @param {Strip[]} strips The seizure probability first. Those for which there is no room are left out.
 * @param {Colours} colours
 */
export function drawTrends(canvas, room, tile, strips, colours) {
  const context = freshContext(canvas, room.width, room.height);
  const zoom = Math.max(Math.min(room.width / USUAL_WIDTH, room.height / (4 * LEAST_ROW + AXIS), 2), 1);
  context.scale(zoom, zoom);
  const [width, height] = [room.width / zoom - NAMES, room.height / zoom - AXIS];
  const span = tile.shown;
  const xOf = (/** @type {number} */ at_s) => NAMES + (width * (at_s - span.start_s)) / (span.stop_s - span.start_s);

  // One side's spectrogram without the other's would hide half of the head.
  const rows = height < strips.length * LEAST_ROW ? strips.slice(0, 1) : strips;
  const rowHeight = height / Math.max(rows.length, 1);
  hatch(context, width, height, colours.unusable);
  for (const { start_s, stop_s } of tile.analysed) {
    shade(context, "white", 1, [xOf(start_s), 0, xOf(stop_s) - xOf(start_s), height]);
  }
  for (const [index, strip] of rows.entries()) {
    const frame = { left: NAMES, top: index * rowHeight, width, height: rowHeight - 1, span };
    drawStrip(context, frame, rowHeight < 2.5 * LEAST_ROW ? { ...strip, ticks: {} } : strip, colours);
  }
  for (const { start_s, stop_s, colour } of tile.seizures) {
    const length = Math.max(xOf(stop_s) - Math.max(xOf(start_s), NAMES), LEAST_SEIZURE);
    shade(context, colour, 0.75, [Math.max(xOf(stop_s) - length, NAMES), 0, length, rowHeight - 1]);
  }

  let labelledFrom = NAMES + width;
  for (const { at_s, text } of tile.drugs.toReversed()) {
    shade(context, colours.accent, 1, [xOf(at_s) - 1, 0, 2, height]);
    const length = context.measureText(text).width + 8;
    const left = Math.max(xOf(at_s) - 1 - length, NAMES);
    if (left + length > labelledFrom) continue;
    label(context, text, left, height - 8, "white", colours.accent);
    labelledFrom = left;
  }

  context.font = font(10);
  const offset_s = tile.clock_s ?? 0;
  const onTheClock = { start_s: span.start_s + offset_s, stop_s: span.stop_s + offset_s };
  for (const tick of ticks(onTheClock, Math.max(width / LEAST_TICK_DISTANCE, 4))) {
    const at_s = tick - offset_s;
    const words = clock(tile.clock_s, at_s).slice(0, 5) || elapsed(at_s).slice(0, -3);
    const x = Math.min(xOf(at_s), NAMES + width - 14);
    if (at_s >= 0) write(context, words, x, height + AXIS / 2, colours.ink, "center");
  }
}

/**
 * What shows where nothing was analysed, so that such time does not pass for quiet.
 * @param {CanvasRenderingContext2D} context
 * @param {number} width
 * @param {number} height
 * @param {string} colour
 */
function hatch(context, width, height, colour) {
  context.save();
  context.beginPath();
  context.rect(NAMES, 0, width, height);
  context.clip();
  context.beginPath();
  for (let x = NAMES - height; x < NAMES + width; x += 7) {
    context.moveTo(x, height);
    context.lineTo(x + height, 0);
  }
  context.strokeStyle = colour;
  context.stroke();
  context.restore();
}
