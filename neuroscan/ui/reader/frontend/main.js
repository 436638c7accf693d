/**
 * What Streamlit calls, on every rerun. The reader of the last record is kept while the user visits the report, and
 * every record's outbox is kept until the tab closes, so that it goes on sending after the user has moved on.
 */

import { followEnd, jump } from "./actions/moving.js";
import { Api, asRequestError } from "./api.js";
import { button, capitalised, element } from "./dom.js";
import { Reader } from "./reader.js";
import { Outbox } from "./saving/outbox.js";
import { typing } from "./typing.js";

/** @typedef {{at_s: number | null}} Jump Null is the recording's end. */
/**
 * @typedef {object} Component What `component.py` and Streamlit give.
 * @property {{record: number, address: string, identity: string, result: string, revision: number | null,
 *   height_px: number | null, jump: (Jump & {key: string}) | null}} data
 * @property {ShadowRoot} parentElement
 * @property {(name: string, value: unknown) => void} setTriggerValue
 */

const BANNER_DELAY_MS = 250;
const QUIET_AFTER_CLICK_MS = 3000;

/** @type {Map<string, Outbox>} */
const outboxes = new Map();
/** @type {{key: string, opening: Promise<Reader>, reader?: Reader} | null} */
let kept = null;
/** @type {Component | null} */
let latest = null;
let lastJump = "";
/** @type {Jump | null} The link that was last followed here, which Streamlit may yet tell of. */
let followedLink = null;
let bannerTimer = 0;
let quietUntil = 0;

typing.listen();

// The banner follows the address sooner than Streamlit tells the reader.
addEventListener("popstate", () => latest && present(latest, jumpInAddress()));

addEventListener(
  "click",
  (event) => {
    if (kept?.reader && !event.composedPath().includes(kept.reader.element)) {
      quietUntil = performance.now() + QUIET_AFTER_CLICK_MS;
    }
  },
  { capture: true },
);

addEventListener("beforeunload", (event) => {
  kept?.reader?.saveNow();
  if ([...outboxes.values()].some((outbox) => outbox.entries.length)) event.preventDefault();
});

/** @param {{address: string, identity: string}} data */
function outboxOf({ address, identity }) {
  const outbox = outboxes.get(identity) ?? new Outbox(new Api(address), identity);
  outboxes.set(identity, outbox);
  return outbox;
}

/** @param {Component["data"]} data */
async function open(data) {
  const outbox = outboxOf(data);
  await outbox.settled();
  return new Reader(outbox.api, await outbox.api.json("/opening"), outbox, data.height_px);
}

/**
 * @param {ShadowRoot} parent
 * @param {HTMLElement} content
 */
function place(parent, content) {
  for (const old of parent.querySelectorAll(".reader, .unopened-reader")) if (old !== content) old.remove();
  if (content.parentNode !== parent) parent.append(content);
}

/**
 * Waits while a click elsewhere on the page is being answered. This rerun would carry the address from before that
 * click, and so take the user back.
 * @param {Reader} reader
 */
function updateBanner(reader) {
  const { revision } = reader.session.listing;
  if (reader !== kept?.reader || !latest || !isWanted(latest) || latest.data.revision === revision) return;
  // While the recording goes on, the banner keeps itself up to date.
  if (latest.data.revision === null && reader.session.opening.freshness) return;
  if (performance.now() < quietUntil) bannerTimer = setTimeout(() => updateBanner(reader), BANNER_DELAY_MS);
  else latest.setTriggerValue("saved", revision);
}

/**
 * A rerun brings the banner up to date. A run of saves causes just one.
 * @param {Reader} reader
 * @param {"saved" | "refused" | "report"} event
 */
function tellPage(reader, event) {
  if (reader !== kept?.reader) return;
  clearTimeout(bannerTimer);
  if (event !== "saved") {
    latest?.setTriggerValue(event, true);
    return;
  }
  bannerTimer = setTimeout(() => updateBanner(reader), BANNER_DELAY_MS);
}

/**
 * False once the browser's history has led to another record.
 * @param {Component} component
 */
function isWanted(component) {
  const named = new URLSearchParams(location.search).get("record");
  return latest === component && (named === null || Number(named) === component.data.record);
}

/**
 * For a link within the page, such as an alert's. Streamlit takes its time only once, however often it is followed.
 * @returns {Jump | null}
 */
function jumpInAddress() {
  const text = new URLSearchParams(location.search).get("at");
  if (text === "end") return { at_s: null };
  return text && Number.isFinite(Number(text)) ? { at_s: Number(text) } : null;
}

/** A link's time leaves the address, so that a reload returns to where the user has read to since. */
function dropTimeFromAddress() {
  const address = new URL(location.href);
  if (!address.searchParams.has("at")) return;
  address.searchParams.delete("at");
  history.replaceState(history.state, "", address);
}

/**
 * @param {Component} component
 * @param {Jump | null} [linked]
 */
async function present(component, linked = null) {
  const { data, parentElement } = component;
  const key = `${data.identity} ${data.result}`;
  if (kept?.key !== key || !isWanted(component)) {
    // The last patient's traces must not stand under the next one's name, even for a moment.
    kept?.reader?.leave();
    place(parentElement, element("p", { className: "unopened-reader" }, "Opening the recording…"));
  }
  if (!isWanted(component)) return;
  if (kept?.key !== key) {
    const sent = kept?.reader?.session.memory.send() ?? Promise.resolve();
    kept = { key, opening: sent.then(() => open(data)) };
  }
  const own = kept;
  try {
    own.reader = await own.opening;
  } catch (error) {
    if (kept === own) kept = null;
    if (latest !== component) return;
    const words = `${capitalised(asRequestError(error).message)}. `;
    const again = button("Try again", () => present(component));
    place(parentElement, element("p", { className: "unopened-reader notice", role: "alert" }, words, again));
    return;
  }
  if (!isWanted(component)) return;
  dropTimeFromAddress();
  const { reader } = own;
  reader.tellPage = (event) => tellPage(reader, event);
  place(parentElement, reader.element);
  reader.enter();
  const told = data.jump?.key === lastJump ? null : data.jump;
  // Going there twice would take back the pages that were turned in between.
  const asked = linked ?? (told?.at_s === followedLink?.at_s ? null : told);
  followedLink = linked ?? (told ? null : followedLink);
  lastJump = data.jump?.key ?? lastJump;
  // A reader that was kept may not know of the time that an alert leads to.
  if (data.revision === null) await reader.askForNews();
  else if (data.revision > reader.session.listing.revision) reader.askForNews(true);
  if (asked?.at_s === null) followEnd(reader.session);
  else if (asked) jump(reader.session, asked.at_s);
}

/**
 * Shows the reader, and gives the function that takes it away.
 * @param {Component} component
 */
export function show(component) {
  latest = component;
  present(component);
  return () => {
    if (latest !== component) return;
    latest = null;
    if (!location.pathname.endsWith("/review")) followedLink = null;
    kept?.reader?.leave();
  };
}

/**
 * Tells the Report view which of this tab's changes are unsaved, and has it drawn again once late ones are saved.
 * @param {{data: {address: string, identity: string, unsaved: string[]}} & Record<"setStateValue" | "setTriggerValue",
 *   (name: string, value: unknown) => void>} component `data.unsaved` is what the view knows already.
 */
export function watchUnsaved({ data, setStateValue, setTriggerValue }) {
  const outbox = outboxOf(data);
  if (!outbox.entries.length && !data.unsaved.length) return () => {};
  const poll = setInterval(() => {
    if (outbox.entries.length && !outbox.isHeldUp) return;
    const unsaved = outbox.entries.map(({ what, refusal }) => {
      const cause = refusal?.text ?? outbox.stall;
      return `Not saved: ${what}.${cause ? ` ${capitalised(cause)}.` : ""}`;
    });
    const isNews = JSON.stringify(unsaved) !== JSON.stringify(data.unsaved);
    if (isNews || !unsaved.length) clearInterval(poll);
    if (isNews) setStateValue("unsaved", unsaved);
    else if (!unsaved.length) setTriggerValue("saved", true);
  }, BANNER_DELAY_MS);
  return () => clearInterval(poll);
}
