/** The traces. The page has one canvas, and the cursor and selection another, so that they redraw apart. */

import { box, capitalised, changeDetector, element } from "../dom.js";
import { font, freshContext, label, shade } from "../drawing/canvas.js";
import { Layout, PIXELS_PER_MM, rowHeight } from "../drawing/layout.js";
import { drawPage } from "../drawing/traces.js";
import { measurement } from "../signal/measure.js";
import { cutPage, fittingSensitivity } from "../signal/page.js";
import { elapsed, liesOn } from "../time.js";
import { Gestures } from "./gestures.js";

/** @import {Selection, Session} from "../session.js" */
/** @import {Trace} from "../types.js" */

// A notice that comes and goes must not change the sensitivity, but a taller overview should.
const REFIT_BEYOND = 0.2;

export class Stage {
  canvas = element("canvas", { className: "traces", role: "img" });
  overlay = element("canvas", { className: "overlay" });
  veil = box("veil");
  element = box("stage", this.canvas, this.overlay, this.veil);
  /** @type {Trace[]} */
  #traces = [];
  #size = { width: 0, height: 0 };
  /** @type {Map<string, number>} The largest value so far of each channel that has no usual size. */
  #largest = new Map();
  #fittedHeight = 0;
  #signalChanged = changeDetector();
  #pageChanged = changeDetector();
  #pictureChanged = changeDetector();
  #overlayChanged = changeDetector();

  /**
   * @param {Session} session
   * @param {boolean} ownsWheel False on a page that itself scrolls.
   */
  constructor(session, ownsWheel) {
    this.session = session;
    this.gestures = new Gestures(session, this.overlay, ownsWheel);
    new ResizeObserver(([{ contentRect }]) => {
      this.#size = { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) };
      session.changed();
    }).observe(this.element);
  }

  render() {
    const { session } = this;
    const { page, view, pageKey, blocks } = session;
    if (this.#size.width < 200 || this.#size.height < 60) return;
    const covering = blocks.covering(view, page);
    this.element.classList.toggle("waiting", !covering);
    this.element.classList.toggle("following", session.isFollowing);
    if (!covering) {
      const failure = blocks.failure(view, page);
      this.veil.textContent = failure ? `${capitalised(failure.message)}.` : `Loading ${elapsed(page.start_s)}…`;
      return;
    }
    if (this.#signalChanged(pageKey, ...covering))
      this.#traces = cutPage(covering, page).map((trace) => this.#withRoom(trace));
    const isNewPage = this.#pageChanged(pageKey, session.isFollowing);
    if (isNewPage && session.isFollowing) {
      // Nobody need be there while pages go by with the end, so they do not count as seen.
      session.followedAt = Date.now();
    } else if (isNewPage) {
      const ids = session.onPage.flatMap(({ id, standing }) => (standing === "suggested" ? [Number(id)] : []));
      // What has yet to be recorded has not been seen.
      const stop_s = Math.min(page.stop_s, Math.ceil(session.opening.span_s));
      session.memory.notePage({ ...page, stop_s }, ids);
    }
    this.#paint();
    this.gestures.followPage();
    this.#paintOverlay();
    blocks.fetchAround(view, page, session.direction);
  }

  /**
   * A photic channel is silent for most of a recording, so its scale grows once a flash has been seen.
   * @param {Trace} trace
   */
  #withRoom(trace) {
    if (trace.full_scale === null || !["photic", "other"].includes(trace.kind)) return trace;
    const known = this.#largest.get(trace.name) ?? 0;
    const largest = trace.values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), known);
    this.#largest.set(trace.name, largest);
    return { ...trace, full_scale: Math.sign(trace.full_scale) * Math.max(Math.abs(trace.full_scale), largest / 0.8) };
  }

  #paint() {
    const { session } = this;
    const { page, pageKey, display, opening, current, stretched } = session;
    const { width, height } = this.#size;
    const traces = this.#traces;
    const steps = opening.choices.sensitivities_uv_mm;
    if (session.fitted === null || Math.abs(height / this.#fittedHeight - 1) > REFIT_BEYOND) {
      session.fitted = fittingSensitivity(traces, rowHeight(traces, height) / PIXELS_PER_MM, steps);
      this.#fittedHeight = height;
    }
    const sensitivity = display.sensitivity_uv_mm ?? session.fitted;
    const inputs = [
      traces,
      this.#size,
      devicePixelRatio,
      sensitivity,
      display.gains,
      session.findings,
      current,
      stretched,
      opening.stretches,
      opening.tail,
      opening.borders,
    ];
    if (!this.#pictureChanged(...inputs)) return;

    const dragged = session.findings.find(({ id }) => id === stretched?.id);
    const moved = dragged && { ...dragged, ...stretched };
    const findings = moved ? [...session.onPage.filter((finding) => finding !== dragged), moved] : session.onPage;
    const layout = new Layout({ pageKey, page, traces, width, height }, sensitivity, display.gains);
    drawPage(freshContext(this.canvas, width, height), layout, opening, findings, moved ?? current);
    session.painted = layout;
    this.#describe(layout);
  }

  /**
   * Says what the picture shows, for screen readers and for whatever drives the page.
   * @param {Layout} layout
   */
  #describe(layout) {
    const { page, traces, sensitivity } = layout;
    const faults = new Set(traces.flatMap((trace) => trace.unusable.map(([, , reason]) => reason)));
    const shown = `EEG from ${elapsed(page.start_s)} to ${elapsed(page.stop_s)}`;
    this.canvas.ariaLabel = [shown, this.session.montage.name, `${sensitivity} µV/mm`, ...faults].join(", ");
    this.canvas.dataset.start = String(page.start_s);
    const rows = Object.fromEntries(traces.map((trace) => [trace.name, layout.baseline(trace)]));
    this.canvas.dataset.layout = JSON.stringify({ ...page, left: layout.left, right: layout.right, rows });
  }

  #paintOverlay() {
    const { painted, pointer, selection, opening } = this.session;
    const isEmpty = !pointer && !selection;
    if (!painted || !this.#overlayChanged(isEmpty ? this.#size : painted, pointer, selection)) return;
    const context = freshContext(this.overlay, painted.width, painted.height);
    if (pointer) {
      const x = Math.round(painted.x(pointer.at_s));
      shade(context, opening.colours.accent, 0.45, [x, painted.top, 1, painted.foot - painted.top]);
    }
    if (selection && liesOn(selection, painted.page)) this.#paintSelection(context, painted, selection);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Layout} layout
   * @param {Selection} selection
   */
  #paintSelection(context, layout, selection) {
    const { accent } = this.session.opening.colours;
    const areas = layout.areas(selection, selection.channels);
    const [left, width] = layout.across(selection);
    shade(context, accent, 0.05, [left, layout.top, width, layout.foot - layout.top]);
    for (const [x, y, across, down] of areas)
      shade(context, accent, 0.16, across ? [x, y, across, down] : [x - 5, y, 10, down]);
    for (const edge_s of [selection.start_s, selection.stop_s]) {
      if (edge_s < layout.page.start_s || edge_s > layout.page.stop_s) continue;
      shade(context, accent, 0.8, [Math.round(layout.x(edge_s)), layout.top, 1, layout.foot - layout.top]);
    }
    if (selection.stop_s === selection.start_s) return;
    const words = measurement(
      layout.traces.find(({ name }) => name === selection.measured),
      selection,
    );
    context.font = font(11, true);
    const room = layout.right - context.measureText(words).width - 8;
    label(context, words, Math.min(left + width + 4, room), Math.max(areas[0][1] - 9, layout.top + 8), "white", accent);
  }
}
