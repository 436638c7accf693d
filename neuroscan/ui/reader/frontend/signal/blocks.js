/** Fetches blocks of signal ahead of the reader, and keeps a fixed amount of them. `blocks.py` gives the format. */

import { asRequestError } from "../api.js";

/** @import {Api, RequestError} from "../api.js" */
/** @import {Span, Trace, View} from "../types.js" */

const MISSING = -32_768;
const MOST_BYTES = 48 * 2 ** 20;
const REQUESTS_AT_ONCE = 2;
const RETRY_MS = 2000;
const LEAST_BLOCKS_AHEAD = 4;
const PAGES_AHEAD = 3;
const LONGEST_PAGE_S = 120;
// The filters reach this far, so signal that comes later still changes a block's last seconds.
const FILTER_REACH_S = 30;

/**
 * @param {ArrayBuffer} buffer
 * @returns {Trace[]}
 */
function unpack(buffer) {
  const headerBytes = new DataView(buffer).getUint32(0, true);
  /** @type {{chunk: number, rows: (Omit<Trace, "values"> & {count: number})[]}} */
  const { chunk, rows } = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, headerBytes)));
  const chunks = rows.reduce((sum, row) => sum + Math.ceil(row.count / chunk), 0);
  const scales = new Float32Array(buffer, 4 + headerBytes, 2 * chunks);
  const samples = new Int16Array(buffer, scales.byteOffset + scales.byteLength);
  let nextScale = 0;
  let nextSample = 0;
  return rows.map((row) => {
    const values = new Float32Array(row.count);
    for (let first = 0; first < row.count; first += chunk) {
      const centre = scales[nextScale++];
      const step = scales[nextScale++];
      for (let index = first, stop = Math.min(first + chunk, row.count); index < stop; index++) {
        const steps = samples[nextSample++];
        values[index] = steps === MISSING ? NaN : centre + steps * step;
      }
    }
    return { ...row, values };
  });
}

/** @param {Trace[]} block */
function bytesOf(block) {
  return block.reduce((sum, trace) => sum + trace.values.byteLength, 0);
}

/**
 * @param {View} view
 * @param {number} number
 */
function keyOf(view, number) {
  return `${number} ${JSON.stringify(view)}`;
}

export class Blocks {
  /** @type {Map<string, Trace[]>} The least recently used comes first. */
  #kept = new Map();
  /** @type {WeakMap<Trace[], number>} How long the recording was when each block was asked for. */
  #reached = new WeakMap();
  /** @type {Set<string>} */
  #requested = new Set();
  /** @type {Map<string, RequestError>} */
  #failed = new Map();
  #bytes = 0;

  /**
   * @param {Api} api
   * @param {{block_s: number, span_s: number}} recording
   * @param {() => void} changed Called when a block has come or failed.
   */
  constructor(api, { block_s, span_s }, changed) {
    this.api = api;
    this.block_s = block_s;
    /** It rises as the recording grows. */
    this.span_s = span_s;
    this.changed = changed;
  }

  /** @param {Span} span */
  #numbers({ start_s, stop_s }) {
    const first = Math.max(Math.floor(start_s / this.block_s), 0);
    const last = Math.ceil(Math.min(stop_s, Math.max(this.span_s, 1)) / this.block_s) - 1;
    return Array.from({ length: Math.max(last - first + 1, 0) }, (_, index) => first + index);
  }

  /**
   * The block, if it has all that has been recorded up to that time.
   * @param {string} key
   * @param {number} until_s
   */
  #reaching(key, until_s) {
    const block = this.#kept.get(key);
    return block && (this.#reached.get(block) ?? 0) >= Math.min(until_s, this.span_s) ? block : undefined;
  }

  /**
   * The blocks that cover a span, or null while some are on their way.
   * @param {View} view
   * @param {Span} span
   */
  covering(view, span) {
    const found = [];
    const numbers = this.#numbers(span);
    for (const number of numbers) {
      const key = keyOf(view, number);
      const block = this.#reaching(key, Math.min(span.stop_s, (number + 1) * this.block_s));
      if (block) {
        this.#kept.delete(key);
        this.#kept.set(key, block);
        found.push(block);
      }
      // What is needed now does not wait for what was only fetched ahead.
      this.#request(view, number, REQUESTS_AT_ONCE + 1);
    }
    // Blocks differ in their traces for a moment when a further file brings more channels.
    const rows = found[0]?.length;
    return found.length === numbers.length && found.every(({ length }) => length === rows) ? found : null;
  }

  /**
   * Why a span cannot be shown, if it cannot.
   * @param {View} view
   * @param {Span} span
   */
  failure(view, span) {
    return (
      this.#numbers(span)
        .map((number) => this.#failed.get(keyOf(view, number)))
        .find(Boolean) ?? null
    );
  }

  /**
   * Fetches several pages in the direction of reading, and one the other way.
   * @param {View} view
   * @param {Span} page
   * @param {1 | -1} direction
   */
  fetchAround(view, page, direction) {
    const page_s = page.stop_s - page.start_s;
    const ahead_s = Math.max(PAGES_AHEAD * page_s, LEAST_BLOCKS_AHEAD * this.block_s);
    const [before_s, after_s] = direction > 0 ? [page_s, ahead_s] : [ahead_s, page_s];
    const later = this.#numbers({ start_s: page.stop_s, stop_s: page.stop_s + after_s });
    const earlier = this.#numbers({ start_s: page.start_s - before_s, stop_s: page.start_s }).reverse();
    // Fetching more than can be kept would push out the page itself, over and over.
    const room =
      Math.floor(MOST_BYTES / 2 / bytesOf(this.covering(view, page)?.[0] ?? [])) - this.#numbers(page).length;
    const wanted = direction > 0 ? [...later, ...earlier] : [...earlier, ...later];
    for (const number of wanted.slice(0, Math.max(room, 0))) this.#request(view, number, REQUESTS_AT_ONCE);
  }

  /**
   * @param {View} view
   * @param {number} number
   * @param {number} mostAtOnce
   */
  async #request(view, number, mostAtOnce) {
    const key = keyOf(view, number);
    if (
      this.#requested.size >= mostAtOnce ||
      this.#reaching(key, (number + 1) * this.block_s + FILTER_REACH_S) ||
      this.#requested.has(key) ||
      this.#failed.has(key)
    ) {
      return;
    }
    this.#requested.add(key);
    try {
      const { span_s } = this;
      const response = await this.api.request(`/block/${number}`, view);
      const block = unpack(await response.arrayBuffer());
      this.#reached.set(block, span_s);
      this.#keep(key, block);
    } catch (error) {
      this.#noteFailure(key, asRequestError(error));
    }
    this.#requested.delete(key);
    this.changed();
  }

  /**
   * @param {string} key
   * @param {RequestError} failure
   */
  #noteFailure(key, failure) {
    this.#failed.set(key, failure);
    if (failure.isRefusal) return;
    setTimeout(() => {
      this.#failed.delete(key);
      this.changed();
    }, RETRY_MS);
  }

  /**
   * @param {string} key
   * @param {Trace[]} block
   */
  #keep(key, block) {
    this.#bytes += bytesOf(block) - bytesOf(this.#kept.get(key) ?? []);
    this.#kept.set(key, block);
    // However dense the sampling, the longest page and its voltage map must fit.
    const fewest = 2 * Math.ceil(LONGEST_PAGE_S / this.block_s + 1);
    for (const [oldKey, old] of this.#kept) {
      if (this.#bytes <= MOST_BYTES || this.#kept.size <= fewest) break;
      this.#kept.delete(oldKey);
      this.#bytes -= bytesOf(old);
    }
  }
}
