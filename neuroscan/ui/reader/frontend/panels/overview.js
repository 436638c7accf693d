/** The whole recording on one axis: findings, trends, the time seen so far, and the page. It zooms. */

import { centre } from "../actions/moving.js";
import { box, button, changeDetector, element } from "../dom.js";
import { freshContext, label, shade, write } from "../drawing/canvas.js";
import { drawDrugs, drugLabels, labelsPx } from "../drawing/drugs.js";
import { LEFT_PX, RIGHT_PX } from "../drawing/layout.js";
import { drawStrip } from "../drawing/strips.js";
import { FineTrends } from "../signal/fine_trends.js";
import { clamp, clock, DAY_S, dayAndClock, elapsed, liesOn, ticks } from "../time.js";

/** @import {Session} from "../session.js" */
/** @import {Span} from "../types.js" */

const LANE_PX = 14;
const SEEN_PX = 5;
const AXIS_PX = 16;
const SHORTEST_ZOOM_S = 30;
const LEAST_PX_A_FILE = 5;
const PROVISIONAL = "#fff3d1";
// The most of the reader's height that the trends take, and the most that one of them takes.
const SIZES = { slim: [0, 0], usual: [0.2, 44], tall: [0.52, 80] };

/**
 * @param {Session} session
 * @returns {Span}
 */
function shownSpan({ zoom, opening }) {
  return zoom ?? { start_s: 0, stop_s: opening.span_s };
}

/**
 * @param {Session} session
 * @param {number} factor Above 1 zooms in.
 * @param {number} [fixed_s] The time that stays where it is; the page's by default.
 */
export function zoomOverview(session, factor, fixed_s = session.start_s + session.display.page_s / 2) {
  const { start_s, stop_s } = shownSpan(session);
  const { span_s } = session.opening;
  const length_s = Math.max((stop_s - start_s) / factor, SHORTEST_ZOOM_S);
  const share = clamp((fixed_s - start_s) / (stop_s - start_s), 0, 1);
  const first_s = clamp(fixed_s - share * length_s, 0, span_s - length_s);
  session.update({ zoom: length_s < span_s ? { start_s: first_s, stop_s: first_s + length_s } : null });
}

/**
 * One strip of each trend. A live recording has only its tail's until its first results are stored.
 * @param {Session} session
 */
export function trendsOf({ opening: { strips, tail }, listing: { treatment } }) {
  const all = [...strips, ...(tail?.strips ?? []).filter(({ name }) => !strips.some((strip) => strip.name === name))];
  if (treatment.strip) all.splice(1, 0, treatment.strip);
  return all;
}

/**
 * The names of the trends that the overview has at its usual size.
 * @param {Session} session
 */
export function chosenTrends(session) {
  return trendsOf(session)
    .filter(({ name, usual }) => session.display.trends[name] ?? usual)
    .map(({ name }) => name);
}

export class Overview {
  trends = element("canvas", { role: "img", ariaLabel: "Overview of the recording" });
  overlay = element("canvas", { className: "overlay" });
  #width = 0;
  #height = 0;
  /** @type {number | null} */
  #pointer_s = null;
  #trendsChanged = changeDetector();
  #overlayChanged = changeDetector();
  #zoomChanged = changeDetector();
  #positionChanged = changeDetector();

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    this.fine = new FineTrends(session);
    this.readerHeight = 0;
    const zoomButtons = box(
      "zoom",
      button("−", () => zoomOverview(session, 1 / 2), { label: "Zoom the overview out", key: "Shift+Z" }),
      button("+", () => zoomOverview(session, 2), { label: "Zoom the overview in", key: "Z" }),
    );
    this.element = box("overview", this.trends, this.overlay, zoomButtons);
    new ResizeObserver(([{ contentRect }]) => {
      this.#width = Math.floor(contentRect.width);
      session.changed();
    }).observe(this.element);
    this.#listen();
  }

  #listen() {
    const { session, overlay } = this;
    overlay.onpointerdown = (event) => {
      if (event.button !== 0 || event.offsetX < LEFT_PX) return;
      overlay.setPointerCapture(event.pointerId);
      centre(session, this.#timeAt(event.offsetX));
    };
    overlay.onpointermove = (event) => {
      this.#pointer_s = event.offsetX < LEFT_PX ? null : this.#timeAt(event.offsetX);
      if (overlay.hasPointerCapture(event.pointerId)) centre(session, this.#timeAt(event.offsetX));
      session.changed();
    };
    overlay.onpointerleave = () => {
      this.#pointer_s = null;
      session.changed();
    };
    const zoom = (/** @type {WheelEvent} */ event) => {
      event.preventDefault();
      const notches = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY / 100 : event.deltaY / 3;
      zoomOverview(session, 1.5 ** -notches, this.#timeAt(event.offsetX));
    };
    overlay.addEventListener("wheel", zoom, { passive: false });
  }

  get #plotWidth() {
    return this.#width - LEFT_PX - RIGHT_PX;
  }

  /** @param {number} x */
  #timeAt(x) {
    const { start_s, stop_s } = shownSpan(this.session);
    return start_s + clamp((x - LEFT_PX) / this.#plotWidth, 0, 1) * (stop_s - start_s);
  }

  /** @param {number} seconds */
  #x(seconds) {
    const { start_s, stop_s } = shownSpan(this.session);
    return LEFT_PX + clamp((seconds - start_s) / (stop_s - start_s), 0, 1) * this.#plotWidth;
  }

  /**
   * @param {Span} span
   * @param {number} top
   * @param {number} height
   * @param {number} leastWidth
   * @returns {[number, number, number, number]}
   */
  #area({ start_s, stop_s }, top, height, leastWidth) {
    return [this.#x(start_s), top, Math.max(this.#x(stop_s) - this.#x(start_s), leastWidth), height];
  }

  render() {
    const { session } = this;
    if (this.#width < 200) return;
    if (this.#positionChanged(session.start_s)) this.#keepPageInSight();
    const { zoom, display, findings, memory, opening } = session;
    if (this.#zoomChanged(zoom, display.overview, opening.strips)) this.fine.follow();
    const size = [this.#width, this.readerHeight, devicePixelRatio, opening.span_s];
    const trends = [opening.strips, opening.stretches, opening.tail, this.fine.fetched];
    if (this.#trendsChanged(...size, ...trends, zoom, display.overview, display.trends, findings)) this.#paintTrends();
    if (
      this.#overlayChanged(...size, this.#height, zoom, session.start_s, display.page_s, memory.seen, this.#pointer_s)
    ) {
      this.#paintOverlay();
    }
  }

  #keepPageInSight() {
    const { zoom, page, opening } = this.session;
    if (!zoom || liesOn(page, zoom)) return;
    const length_s = zoom.stop_s - zoom.start_s;
    const start_s = clamp(page.start_s - length_s / 2, 0, opening.span_s - length_s);
    this.session.update({ zoom: { start_s, stop_s: start_s + length_s } });
  }

  #paintTrends() {
    const { session } = this;
    const { opening, display } = session;
    const { colours } = opening;
    const names = chosenTrends(session);
    const [share, tallestPx] = SIZES[display.overview];
    const strips = share
      ? trendsOf(session).filter(({ name }) => display.overview === "tall" || names.includes(name))
      : [];
    const rowPx = Math.round(clamp((share * this.readerHeight) / strips.length, 26, tallestPx)) || 0;
    const span = shownSpan(session);
    const drugs = drugLabels(session, span, (seconds) => this.#x(seconds));
    const trendsFoot = LANE_PX + strips.length * rowPx;
    const foot = trendsFoot + labelsPx(drugs);
    this.#height = foot + SEEN_PX + AXIS_PX;
    const context = freshContext(this.trends, this.#width, this.#height);

    write(context, "Findings", 0, LANE_PX / 2, colours.ink);
    shade(context, colours.rule, 0.25, [LEFT_PX, 0, this.#plotWidth, LANE_PX - 2]);
    strips.forEach((strip, row) => {
      const frame = { left: LEFT_PX, top: LANE_PX + row * rowPx, width: this.#plotWidth, height: rowPx - 2, span };
      const versions = [...(opening.tail?.strips ?? []), ...this.fine.strips].filter(({ name }) => name === strip.name);
      drawStrip(context, frame, strip, colours, versions);
    });
    const stretches = [...opening.stretches, ...(opening.tail?.stretches ?? [])];
    for (const stretch of stretches.filter((one) => !one.traces && liesOn(one, span))) {
      shade(context, colours.unusable, 0.5, this.#area(stretch, 0, trendsFoot - 2, 1));
    }
    this.#paintDivisions(context, span, trendsFoot);
    drawDrugs(context, drugs, trendsFoot);
    this.#paintFindings(context, span);
    if (opening.days.length && span.stop_s - span.start_s > 2 * DAY_S)
      this.#paintDayAxis(context, span, foot + SEEN_PX);
    else this.#paintTimeAxis(context, span, foot + SEEN_PX);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Span} span
   * @param {number} top
   */
  #paintDayAxis(context, span, top) {
    const { days, colours } = this.session.opening;
    for (const day of days.filter((one) => liesOn(one, span))) {
      const [left, , width] = this.#area(day, 0, 0, 0);
      const name = [day.title, `Day ${day.number}`].find((words) => context.measureText(words).width + 6 < width);
      shade(context, colours.muted, 1, [Math.round(left), top, 1, 4]);
      if (name) write(context, name, left + 3, top + 8, colours.ink);
    }
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Span} span
   * @param {number} top
   */
  #paintTimeAxis(context, span, top) {
    const { clock_s, colours } = this.session.opening;
    const labelPx = clock_s === null ? 70 : 130;
    for (const second of ticks(span, this.#plotWidth / labelPx)) {
      const x = Math.round(this.#x(second));
      if (x + labelPx - 35 > this.#width) continue;
      shade(context, colours.muted, 1, [x, top, 1, 4]);
      write(context, elapsed(second), x + 3, top + 8, colours.ink);
      write(
        context,
        clock(clock_s, second),
        x + 9 + context.measureText(elapsed(second)).width,
        top + 8,
        colours.muted,
      );
    }
  }

  /**
   * Where files and days begin, and where the answer becomes provisional.
   * @param {CanvasRenderingContext2D} context
   * @param {Span} span
   * @param {number} foot
   */
  #paintDivisions(context, span, foot) {
    const { borders, days, tail, span_s, colours } = this.session.opening;
    const files = borders.filter(({ at_s }) => span.start_s < at_s && at_s < span.stop_s);
    for (const { at_s } of files.length * LEAST_PX_A_FILE < this.#plotWidth ? files : []) {
      shade(context, colours.ink, 0.6, [Math.round(this.#x(at_s)), foot - 6, 1, 4]);
    }
    for (const { start_s } of [...days, ...(tail ? [tail] : [])]) {
      if (span.start_s < start_s && start_s < span.stop_s) {
        shade(context, colours.ink, 0.7, [Math.round(this.#x(start_s)), 0, 1, foot - 2]);
      }
    }
    if (!tail || tail.start_s >= span.stop_s) return;
    const area = this.#area({ start_s: tail.start_s, stop_s: span_s }, 0, LANE_PX - 2, 0);
    shade(context, PROVISIONAL, 1, area);
    if (area[2] > 70) write(context, "Provisional", area[0] + 4, LANE_PX / 2 - 0.5, colours.muted);
  }

  /**
   * The file's annotations take the foot of the lane, and seizures lie over all else.
   * @param {CanvasRenderingContext2D} context
   * @param {Span} span
   */
  #paintFindings(context, span) {
    const shown = this.session.findings.filter((finding) => liesOn(finding, span));
    const isSeizure = (/** @type {(typeof shown)[number]} */ { kind, standing }) =>
      kind === "seizure" && standing !== "rejected";
    for (const finding of [...shown.filter((one) => !isSeizure(one)), ...shown.filter(isSeizure)]) {
      const [top, height] =
        finding.source === "file" ? [LANE_PX - 7, 5] : [0, finding.gallery ? LANE_PX / 3 : LANE_PX - 2];
      shade(context, finding.colour, 0.9, this.#area(finding, top, height, 2));
    }
  }

  #paintOverlay() {
    const { session } = this;
    const { colours, clock_s, span_s } = session.opening;
    const context = freshContext(this.overlay, this.#width, this.#height);
    const span = shownSpan(session);
    const foot = this.#height - AXIS_PX;
    shade(context, colours.rule, 1, [LEFT_PX, foot - SEEN_PX, this.#plotWidth, SEEN_PX]);
    let seen_s = 0;
    for (const seen of session.memory.seen) {
      seen_s += Math.min(seen.stop_s, span_s) - seen.start_s;
      if (liesOn(seen, span)) shade(context, colours.accent, 1, this.#area(seen, foot - SEEN_PX, SEEN_PX, 0.5));
    }
    const seenWords = `Seen ${Math.floor((100 * seen_s) / span_s + 1e-6)}%`;
    write(context, seenWords, 0, foot + 5, colours.accent);
    this.overlay.ariaLabel = `${seenWords}. Showing ${elapsed(span.start_s)} to ${elapsed(span.stop_s)}`;

    if (liesOn(session.page, span)) {
      const [left, top, width, height] = this.#area(session.page, 0.75, foot - 1.5, 3);
      shade(context, "white", 0.25, [left, top, width, height]);
      Object.assign(context, { strokeStyle: colours.ink, lineWidth: 1.5 });
      context.strokeRect(left, top, width, height);
    }
    if (this.#pointer_s !== null) {
      const x = this.#x(this.#pointer_s);
      const moment = dayAndClock(session.opening, this.#pointer_s) || clock(clock_s, this.#pointer_s);
      const words = `${elapsed(this.#pointer_s)}  ${moment}`.trim();
      shade(context, colours.ink, 0.6, [x, 0, 1, foot]);
      label(
        context,
        words,
        Math.min(x, this.#width - context.measureText(words).width - 8),
        foot + 8,
        "white",
        colours.ink,
      );
    }
  }
}
