import assert from "node:assert/strict";
import { test } from "node:test";

import { Attention, Contact, troubleOf } from "../../neuroscan/ui/alerts/frontend/attention.js";

const call = (key, is_urgent) => ({ key, topic: key, notification: key, is_urgent });
const [seizure, silence] = [call("seizure", true), call("silence", false)];

/** The seconds of a minute and a half at which it sounds. */
function soundsOf(calls) {
  const attention = new Attention();
  return [...Array(90).keys()].filter((second) => attention.takeSound(calls, 1000 * second));
}

test("an alert sounds until it is gone, and an urgent one more often", () => {
  assert.deepEqual(soundsOf([]), []);
  assert.deepEqual(soundsOf([silence]), [0, 60]);
  assert.deepEqual(soundsOf([silence, seizure]), [0, 15, 30, 45, 60, 75]);
});

test("a new alert sounds at once, and an acknowledgement does not", () => {
  const attention = new Attention();
  assert.equal(attention.takeSound([silence], 0), "other");
  assert.equal(attention.takeSound([seizure, silence], 1000), "urgent");
  assert.equal(attention.takeSound([silence], 2000), null);
});

test("the server is lost after ten seconds of failures, and not after one", () => {
  const contact = new Contact();
  contact.noteFailure("no connection", 0);
  assert.equal(contact.loss(2000), null);
  contact.noteAnswer(2000);
  assert.equal(contact.loss(20_000), null);
  contact.noteFailure("no connection", 20_000);
  contact.noteFailure("the server answered 502", 29_000);
  assert.equal(contact.loss(30_000), "the server answered 502");
});

test("a sign-out is announced, and once it has happened that is told instead", () => {
  const contact = new Contact();
  const news = {
    beds: 1,
    summary: "",
    alerts: [],
    cautions: [],
    fault: null,
    sign_out: { words: "Soon.", can_stay: true },
  };
  assert.equal(troubleOf({ ...news, sign_out: null }, contact, 0), null);
  assert.equal(troubleOf(news, contact, 0)?.words, "Soon.");
  contact.noteFailure("no connection", 0);
  assert.equal(troubleOf(news, contact, 10_000)?.notification, "Alerts have stopped");
  // Other words sound anew, also where the lost server was silenced.
  contact.noteShutOut("your session ended");
  assert.equal(troubleOf(news, contact, 0)?.notification, "Alerts have stopped: this screen is signed out");
  assert.equal(troubleOf({ ...news, beds: 0 }, contact, 0), null);
});
