/** A session on a record that grows. Each test plays the server. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate as nextTurn } from "node:timers/promises";

import { Follower } from "../../neuroscan/ui/reader/frontend/actions/following.js";
import { decideInView, mayAct } from "../../neuroscan/ui/reader/frontend/actions/marking.js";
import { followEnd, scroll, stepDay } from "../../neuroscan/ui/reader/frontend/actions/moving.js";
import { differ } from "../../neuroscan/ui/reader/frontend/findings.js";
import { Session } from "../../neuroscan/ui/reader/frontend/session.js";

const HOUR_S = 3600;
const span = (start_s, stop_s) => ({ start_s, stop_s });
const finding = (id, version, replaces = /** @type {number[]} */ ([])) => ({ id, version, replaces, ...span(5, 9) });
/** @returns {any} */
const listingOf = (revision, ...findings) => ({ revision, findings, pages: [] });

/** A block of one trace with one sample, named for the length that the server's recording had. */
function packed(span_s) {
  const json = JSON.stringify({ chunk: 1, rows: [{ name: `until ${span_s}`, count: 1 }] });
  const header = new TextEncoder().encode(json.padEnd(4 * Math.ceil(json.length / 4)));
  return new Blob([Uint32Array.of(header.length), header, Float32Array.of(0, 1), Int16Array.of(0)]);
}

function sessionOn(fields) {
  const server = { span_s: fields.span_s, asked: /** @type {string[]} */ ([]) };
  /** @type {any} */
  const api = {
    request: async (path) => {
      server.asked.push(path);
      return new Response(packed(server.span_s));
    },
  };
  const opening = {
    ...{ stamps: {}, freshness: {}, gaps: [], days: [], provisional: [], annotations: [], kinds: [], block_s: 60 },
    ...{ listing: listingOf(1), display: { page_s: 10 }, place: { seen: [], opened: [] }, colours: {} },
    montages: [{ montage: "Bipolar", groups: [[]] }],
    ...fields,
  };
  const session = new Session(
    api,
    opening,
    /** @type {any} */ ({ entries: [], idOf: (id) => id, noteIdle() {} }),
    () => {},
  );
  const names = (page) => session.blocks.covering(session.view, page)?.map(([{ name }]) => name) ?? null;
  const fetched = async (page, expected) => {
    for (let turns = 0; turns < 1000 && String(names(page)) !== String(expected); turns++) await nextTurn();
    assert.deepEqual(names(page), expected);
  };
  const grow = (span_s, more = {}) => {
    server.span_s = span_s;
    session.grow({ span_s, ...more });
  };
  return { session, server, names, fetched, grow };
}

test("a block that lacks the page's newest signal is never drawn", async () => {
  const { names, fetched, grow } = sessionOn({ span_s: 100 });
  await fetched(span(90, 100), ["until 100"]);
  grow(105);
  assert.equal(names(span(95, 105)), null);
  await fetched(span(95, 105), ["until 105"]);
});

test("a page near the old end stays on screen while its block is renewed, and older blocks are kept", async () => {
  const { server, names, fetched, grow } = sessionOn({ span_s: 100 });
  await fetched(span(55, 65), ["until 100", "until 100"]);
  grow(105);
  assert.deepEqual(names(span(55, 65)), ["until 100", "until 100"]);
  await fetched(span(55, 65), ["until 100", "until 105"]);
  assert.deepEqual(server.asked, ["/block/0", "/block/1", "/block/1"]);
});

test("a file that fills a gap has every block fetched again, and a new gap at the end does not", async () => {
  const { names, fetched, grow } = sessionOn({ span_s: 600, gaps: [span(20, 40)] });
  await fetched(span(20, 30), ["until 600"]);
  grow(700, { gaps: [span(20, 40), span(600, 650)] });
  assert.deepEqual(names(span(20, 30)), ["until 600"]);
  grow(700, { gaps: [span(30, 40), span(600, 650)] });
  assert.equal(names(span(20, 30)), null);
  await fetched(span(20, 30), ["until 700"]);
});

test("an overview that is zoomed to the end slides with it, but not away from the page", () => {
  const { session, grow } = sessionOn({ span_s: 1000 });
  session.update({ zoom: span(900, 1000), start_s: 920 });
  grow(1010);
  assert.deepEqual(session.zoom, span(910, 1010));
  grow(1050);
  assert.deepEqual([session.zoom, session.start_s], [span(910, 1010), 920]);
});

test("turning back stops following the end, and a recording that has ended is not followed", (context) => {
  context.mock.timers.enable();
  const { session } = sessionOn({ span_s: 100 });
  followEnd(session);
  scroll(session, 10);
  assert.deepEqual([session.start_s, session.isFollowing], [90, true]);
  scroll(session, -1);
  assert.deepEqual([session.start_s, session.isFollowing], [89, false]);
  session.grow({ freshness: null });
  followEnd(session);
  assert.deepEqual([session.start_s, session.isFollowing], [90, false]);
});

test("the page does not move on under a pointer that is being aimed", (context) => {
  context.mock.timers.enable({ apis: ["Date", "setTimeout"], now: 60_000 });
  globalThis.sessionStorage = /** @type {any} */ ({ setItem() {} });
  const { session, grow } = sessionOn({ span_s: 100 });
  const follower = new Follower(session, () => /** @type {any} */ ({ querySelector: () => null }));
  followEnd(session);
  session.aimedAt = Date.now();
  grow(105);
  follower.render();
  assert.deepEqual([session.start_s, session.isFollowing], [90, true]);
  context.mock.timers.tick(3000);
  follower.render();
  assert.equal(session.start_s, 95);
});

test("an action stops following the end, and is refused if the page has only just moved", (context) => {
  context.mock.timers.enable({ apis: ["Date", "setTimeout"], now: 60_000 });
  const { session } = sessionOn({ span_s: 100 });
  const actAfter = (milliseconds) => {
    followEnd(session);
    session.update({ painted: /** @type {any} */ ({ pageKey: session.pageKey }), followedAt: Date.now() });
    context.mock.timers.tick(milliseconds);
    return [mayAct(session), session.isFollowing];
  };
  assert.deepEqual(actAfter(200), [false, false]);
  assert.match(session.message, /had just moved on/);
  assert.deepEqual(actAfter(1500), [true, false]);
});

test("a step of a day keeps the time of day where that was recorded", (context) => {
  context.mock.timers.enable();
  const days = [span(0, 14 * HOUR_S), span(14 * HOUR_S, 38 * HOUR_S), span(38 * HOUR_S, 40 * HOUR_S)];
  const { session } = sessionOn({ span_s: 40 * HOUR_S, days });
  session.update({ start_s: HOUR_S, zoom: days[0] });
  stepDay(session, 1);
  assert.deepEqual([session.start_s, session.zoom], [25 * HOUR_S, days[1]]);
  stepDay(session, 1);
  stepDay(session, 1);
  assert.deepEqual([session.start_s, session.message], [40 * HOUR_S - 10, "The recording has no later day."]);
});

test("the choice passes to the longer suggestion, and no new suggestion counts as somebody's change", () => {
  const [before, after] = [listingOf(1, finding(0, 0)), listingOf(2, finding(1, 0, [0]), finding(2, 0))];
  const { session } = sessionOn({ span_s: 100, listing: before });
  session.update({ chosenId: 0 });
  session.receive(after);
  assert.equal(session.chosenId, 1);
  assert.equal(differ(before, after, []), false);
  assert.equal(differ(after, listingOf(3, finding(1, 0, [0]), finding(2, 1)), []), true);
  assert.equal(differ(listingOf(2, finding(0, 1), finding(1, 0, [0])), listingOf(3, finding(1, 1, [0])), [1]), false);
});

test("a button that stood beside the shorter suggestion does not decide on the longer", (context) => {
  context.mock.timers.enable();
  const { session } = sessionOn({ span_s: 100, listing: listingOf(2, { ...finding(1, 0, [0]), source: "model" }) });
  session.update({ painted: /** @type {any} */ ({ pageKey: session.pageKey }) });
  decideInView(session, "confirmed", /** @type {any} */ (finding(0, 0)));
  assert.equal(session.message, "Nothing was decided, as it has gone on meanwhile, to 0:00:09.");
});

test("a provisional seizure begins where its suggestion ends", () => {
  const provisionalAfter = (standing, stop_s) => {
    const listing = listingOf(1, {
      ...finding(0, 0),
      kind: "seizure",
      source: "model",
      standing,
      ...span(299, stop_s),
    });
    const { session } = sessionOn({ span_s: 1010, listing, provisional: [span(350, 1010)] });
    return [session.findings[1].wording, session.findings[1].start_s];
  };
  assert.deepEqual(provisionalAfter("suggested", 950), ["Possible seizure goes on", 950]);
  assert.deepEqual(provisionalAfter("rejected", 950), ["Possible seizure", 950]);
  assert.deepEqual(provisionalAfter("suggested", 320), ["Possible seizure", 350]);
});
