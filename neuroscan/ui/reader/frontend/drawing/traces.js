/** Paints a page: the grid, the findings and faults behind the traces, the traces, and the labels over them. */

import { amount } from "../signal/measure.js";
import { indexAt } from "../signal/page.js";
import { clamp, clock, elapsed, liesOn, ticks } from "../time.js";
import { addLine, font, label, shade, shortened, strokeTrace, write } from "./canvas.js";
import { PIXELS_PER_MM } from "./layout.js";

/** @import {Colours, Finding, Opening, Trace} from "../types.js" */
/** @import {Layout} from "./layout.js" */

const CALIBRATION_MM = 10;
const LABEL_LINES = 3;
const LINE_PX = 15;
const SHORT_PX = 60;
const INTERFERENCE = "#7048e8";

/**
 * @param {Trace} trace
 * @param {Colours} colours
 */
export function colourOf(trace, colours) {
  if (trace.kind !== "eeg") return colours.beside;
  return [colours.left, colours.ink, colours.right][trace.side + 1];
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Layout} layout
 * @param {Opening} opening
 */
function drawTimeAxis(context, layout, { colours, clock_s, days }) {
  const { page, top, foot, pixelsPerSecond } = layout;
  const parts = pixelsPerSecond > 80 ? 5 : 1;
  for (let part = Math.ceil(page.start_s * parts); part <= page.stop_s * parts; part++) {
    shade(context, colours.rule, part % parts ? 0.3 : 1, [Math.round(layout.x(part / parts)), top, 1, foot - top]);
  }
  const labelPx = clock_s === null ? 60 : 104;
  for (const second of ticks(page, (layout.right - layout.left) / labelPx)) {
    const x = Math.round(layout.x(second));
    if (x + labelPx - 14 > layout.width) continue;
    shade(context, colours.muted, 1, [x, foot, 1, 5]);
    write(context, elapsed(second), x + 3, foot + 10, colours.ink);
    write(
      context,
      clock(clock_s, second),
      x + 9 + context.measureText(elapsed(second)).width,
      foot + 10,
      colours.muted,
    );
  }
  const day = days.findLast(({ start_s }) => start_s <= page.start_s);
  const units = clock_s === null ? "Elapsed" : "Elapsed, clock";
  write(context, day ? `Day ${day.number}` : units, layout.left - 6, foot + 10, colours.muted, "right");
}

/**
 * A step in the traces there may come of the change of file, and not of the brain.
 * @param {CanvasRenderingContext2D} context
 * @param {Layout} layout
 * @param {Opening} opening
 */
function drawBorders(context, layout, { borders, colours }) {
  for (const { at_s, text } of borders.filter((one) => liesOn({ start_s: one.at_s, stop_s: one.at_s }, layout.page))) {
    const x = Math.round(layout.x(at_s));
    for (let y = layout.top; y < layout.foot - 4; y += 8) shade(context, colours.ink, 0.7, [x, y, 1, 4]);
    const words = shortened(text, 60);
    const left = Math.min(x + 2, layout.right - context.measureText(words).width - 8);
    label(context, words, left, layout.foot - 9 - LABEL_LINES * LINE_PX, colours.muted);
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Layout} layout
 * @param {Finding} finding
 * @param {boolean} isCurrent
 */
function drawFinding(context, layout, finding, isCurrent) {
  const { top, foot } = layout;
  const [left, width] = layout.across(finding);
  shade(context, finding.colour, 1, [left, top - 3, Math.max(width, 2), 3]);
  if (finding.page) return;
  if (finding.kind !== "annotation") {
    const names = finding.source === "reader" ? finding.channels : [];
    for (const [x, y, across, down] of layout.areas(finding, names)) {
      shade(
        context,
        finding.colour,
        down > layout.rowPx ? 0.09 : 0.2,
        across ? [x, y, across, down] : [x - 5, y, 10, down],
      );
    }
  }
  for (const edge_s of new Set([finding.start_s, finding.stop_s])) {
    if (edge_s < layout.page.start_s || edge_s > layout.page.stop_s) continue;
    const x = Math.round(layout.x(edge_s));
    const isLong = width >= SHORT_PX && finding.source !== "file";
    shade(context, finding.colour, isLong ? 0.9 : 0.4, [x, top, isCurrent && isLong ? 2 : 1, foot - top]);
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Layout} layout
 * @param {Trace} trace
 * @param {Colours} colours
 */
function drawTrace(context, layout, trace, colours) {
  const { values, rate_hz, first_sample } = trace;
  const middle = layout.baseline(trace);
  const place = {
    left: layout.x(first_sample / rate_hz),
    step: layout.pixelsPerSecond / rate_hz,
    middle,
    scale: layout.scale(trace),
  };
  const drawPart = (/** @type {number} */ first, /** @type {number} */ last, /** @type {string} */ colour) => {
    context.beginPath();
    addLine(context, values, place, first, last + 1);
    strokeTrace(context, colour);
  };
  let reached = 0;
  for (const [start_s, stop_s] of trace.unusable) {
    const first = clamp(indexAt(trace, start_s), reached, values.length - 1);
    const last = clamp(indexAt(trace, stop_s), first, values.length - 1);
    drawPart(reached, first, colourOf(trace, colours));
    // A loose lead swings over the whole page, and would hide the good traces.
    context.save();
    context.beginPath();
    context.rect(layout.left, middle - layout.rowPx, layout.right - layout.left, 2 * layout.rowPx);
    context.clip();
    drawPart(first, last, colours.unusable);
    context.restore();
    reached = last;
  }
  drawPart(reached, values.length - 1, colourOf(trace, colours));
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Layout} layout
 * @param {Colours} colours
 * @param {string[]} involved
 */
function drawNames(context, layout, colours, involved) {
  for (const trace of layout.traces) {
    const y = layout.baseline(trace);
    const isInvolved = involved.includes(trace.name);
    const hasScale = trace.full_scale !== null && trace.unit === "µV" && trace.kind !== "photic" && layout.rowPx >= 19;
    context.font = font(clamp(Math.floor(layout.rowPx), 7, 11), isInvolved);
    context.fillStyle = colourOf(trace, colours);
    context.textAlign = "right";
    const name = `${isInvolved ? "● " : ""}${shortened(trace.name, 20)}`;
    context.fillText(name, layout.left - 6, hasScale ? y - 4 : y, layout.left - 8);
    if (hasScale) {
      context.font = font(9);
      const scale = amount(PIXELS_PER_MM / Math.abs(layout.scale(trace)), "µV/mm");
      write(context, scale, layout.left - 6, y + 6, colours.muted, "right");
    }
  }
  context.font = font();
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Layout} layout
 * @param {Colours} colours
 */
function drawFaultNames(context, layout, colours) {
  for (const trace of layout.traces) {
    let free = 0;
    for (const [start_s, stop_s, reason] of trace.unusable) {
      const [left, width] = layout.across({ start_s, stop_s });
      const x = Math.max(left, free);
      if (x < left + width) free = x + label(context, reason, x, layout.baseline(trace), colours.ink, "#e3e6ebee") + 2;
    }
  }
}

/** @param {Finding} finding */
function labelOf(finding) {
  if (finding.kind === "annotation") return shortened(finding.comment, 60);
  const standing = ["confirmed", "rejected", "provisional"].includes(finding.standing) ? `, ${finding.standing}` : "";
  const added = shortened(finding.comment, 30) || shortened(finding.remark, 60);
  const comment = added && `: ${added}`;
  return `${finding.wording}${standing}${comment}${finding.unsaved ? " (unsaved)" : ""}`;
}

/**
 * Labels that find no room on three lines are left to the list.
 * @param {CanvasRenderingContext2D} context
 * @param {Layout} layout
 * @param {Finding[]} findings The current one first.
 * @param {Finding | null} current
 * @param {Colours} colours
 */
function drawFindingLabels(context, layout, findings, current, colours) {
  for (const finding of findings) {
    context.font = font(11, finding === current);
    const words = labelOf(finding);
    const width = context.measureText(words).width + 8;
    const [onset, length] = layout.across(finding);
    // Beside a short wave, which may reach up this far.
    const left = Math.min(length < SHORT_PX ? onset + length + 2 : onset, layout.right - width);
    const lines = Array.from({ length: LABEL_LINES }, (_, line) => layout.top + 8 + line * LINE_PX);
    const y = lines.find(
      (one) => !layout.labels.some((at) => at.y === one && at.left < left + width && at.right > left),
    );
    if (y === undefined) continue;
    label(
      context,
      words,
      left,
      y,
      finding === current ? "white" : colours.ink,
      finding === current ? colours.ink : undefined,
    );
    shade(context, finding.colour, 1, [left, y - 7, 3, 14]);
    layout.labels.push({ finding, left, right: left + width, y });
  }
  context.font = font();
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Layout} layout
 */
function drawCalibration(context, layout) {
  const seconds = layout.pixelsPerSecond > 300 ? 0.2 : 1;
  const words = `${layout.sensitivity * CALIBRATION_MM} µV, ${seconds} s`;
  const [across, down] = [seconds * layout.pixelsPerSecond, CALIBRATION_MM * PIXELS_PER_MM];
  const [right, foot] = [layout.right - 6, layout.foot - 2];
  label(context, words, right - context.measureText(words).width - 12, foot - 10, "black");
  shade(context, "black", 1, [right - 2, foot - down, 2, down]);
  shade(context, "black", 1, [right - across, foot - 2, across, 2]);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Layout} layout
 * @param {Opening} opening
 * @param {Finding[]} findings Those on the page.
 * @param {Finding | null} current
 */
export function drawPage(context, layout, opening, findings, current) {
  const { colours } = opening;
  const stretches = [...opening.stretches, ...(opening.tail?.stretches ?? [])].filter((one) =>
    liesOn(one, layout.page),
  );
  shade(context, "white", 1, [0, 0, layout.width, layout.height]);
  for (const stretch of stretches) {
    for (const area of layout.areas(stretch, stretch.traces ?? [])) {
      shade(context, stretch.traces ? INTERFERENCE : colours.unusable, stretch.traces ? 0.05 : 0.14, area);
    }
  }
  for (const finding of findings) drawFinding(context, layout, finding, finding === current);
  for (const trace of layout.traces) {
    for (const [start_s, stop_s] of trace.unusable) {
      shade(context, colours.unusable, 0.2, layout.areas({ start_s, stop_s }, [trace.name])[0]);
    }
  }
  drawTimeAxis(context, layout, opening);

  context.save();
  context.beginPath();
  context.rect(layout.left, 0, layout.right - layout.left, layout.foot);
  context.clip();
  for (const trace of layout.traces) drawTrace(context, layout, trace, colours);
  context.restore();

  drawNames(context, layout, colours, current?.channels ?? []);
  drawFaultNames(context, layout, colours);
  drawBorders(context, layout, opening);
  stretches.forEach((stretch, index) => {
    const y = layout.foot - 9 - (index % LABEL_LINES) * LINE_PX;
    label(context, stretch.text, layout.across(stretch)[0], y, stretch.traces ? INTERFERENCE : colours.ink);
  });
  const others = findings.filter((finding) => finding !== current);
  drawFindingLabels(context, layout, current ? [current, ...others] : others, current, colours);
  drawCalibration(context, layout);
}
