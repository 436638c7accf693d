/** The head: the voltages at the cursor, or without a cursor the traces that drove the suggestion in view. */

import { box, changeDetector, element, fill } from "../dom.js";
import { drawInvolvement, drawVoltageMap } from "../drawing/head.js";
import { amount } from "../signal/measure.js";
import { cutPage, faultIn, indexAt } from "../signal/page.js";
import { elapsed, liesOn } from "../time.js";

/** @import {Session} from "../session.js" */
/** @import {Finding, Trace} from "../types.js" */

// Quiet moments are not magnified until they look like a field.
const LEAST_FULL_SCALE_UV = 25;
// While pages fly past, nobody looks at the map, and its signal would only hold up theirs.
const SETTLE_MS = 150;

export class Field {
  canvas = element("canvas", { role: "img", ariaLabel: "Head seen from above" });
  #caption = box("caption");
  element = box("field", this.canvas, this.#caption);
  /** @type {Trace[] | null} */
  #electrodes = null;
  #isSettled = false;
  #settleTimer = 0;
  #pageChanged = changeDetector();
  #changed = changeDetector();

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    this.element.hidden = !Object.keys(session.opening.electrodes).length;
  }

  render() {
    const { session } = this;
    const { pointer, selection, page, current, opening } = session;
    if (this.#pageChanged(session.pageKey, Math.min(page.stop_s, opening.span_s))) this.#waitForStillness();
    const pinned_s =
      selection && selection.start_s === selection.stop_s && liesOn(selection, page) ? selection.start_s : null;
    const at_s = opening.has_field ? (pointer?.at_s ?? pinned_s) : null;
    if (at_s !== null && this.#isSettled && !this.#electrodes) {
      const covering = session.blocks.covering({ montage: null, filters: session.display.filters, group: 0 }, page);
      this.#electrodes = covering && cutPage(covering, page);
    }
    if (at_s !== null && this.#electrodes) {
      if (this.#changed(at_s, this.#electrodes)) this.#showVoltages(this.#electrodes, at_s);
    } else if (this.#changed(current?.involvement)) {
      this.#showInvolvement(current);
    }
  }

  #waitForStillness() {
    this.#electrodes = null;
    this.#isSettled = false;
    clearTimeout(this.#settleTimer);
    this.#settleTimer = setTimeout(() => {
      this.#isSettled = true;
      this.session.changed();
    }, SETTLE_MS);
  }

  /**
   * @param {Trace[]} traces
   * @param {number} at_s
   */
  #showVoltages(traces, at_s) {
    const { electrodes, colours } = this.session.opening;
    const usable = traces
      .filter((trace) => !faultIn(trace, { start_s: at_s, stop_s: at_s }))
      .map((trace) => ({ name: trace.name.split("-")[0], value: trace.values[indexAt(trace, at_s)] }))
      .filter(({ name, value }) => name in electrodes && Number.isFinite(value))
      .sort((a, b) => a.value - b.value);
    const fullScale = Math.max(LEAST_FULL_SCALE_UV, ...usable.map(({ value }) => Math.abs(value)));
    drawVoltageMap(
      this.canvas,
      usable.map(({ name, value }) => ({ place: electrodes[name], value })),
      fullScale,
      colours,
    );
    const [lowest, highest] = [usable[0], usable.at(-1)];
    fill(
      this.#caption,
      box("", `Voltage at ${elapsed(at_s, 2)}`),
      lowest && box("negative", `Lowest ${lowest.name} ${amount(lowest.value, "µV")}`),
      highest && box("positive", `Highest ${highest.name} ${amount(highest.value, "µV")}`),
      box("muted", usable.length ? "Against the average" : "No electrode is usable here"),
    );
  }

  /** @param {Finding | null} finding */
  #showInvolvement(finding) {
    const { electrodes, colours, has_field } = this.session.opening;
    const traces = Object.entries(finding?.involvement ?? {})
      .map(([name, score]) => ({
        places: name
          .split("-")
          .map((one) => electrodes[one])
          .filter(Boolean),
        score,
      }))
      .filter(({ places }) => places.length);
    const isDriven = traces.some(({ score }) => score > 0);
    drawInvolvement(this.canvas, isDriven ? traces : [], colours);
    const hint = has_field
      ? "Point at the traces for the voltage map."
      : "A voltage map needs electrodes that share a reference.";
    fill(this.#caption, isDriven && box("", "The traces that drove this suggestion"), box("muted", hint));
  }
}
