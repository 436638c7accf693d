/** The alerts that this browser no longer sounds for. Its tabs share them, and a reload keeps them. */

const ITEM = "neuroscan silenced alerts";

/** @type {string[]} For a browser that stores nothing. */
let ofThisTab = [];

/** @returns {string[]} */
export function silencedKeys() {
  try {
    return [...ofThisTab, ...JSON.parse(localStorage.getItem(ITEM) ?? "[]")];
  } catch {
    return ofThisTab;
  }
}

/** @param {string[]} keys Of all that are open. */
export function silence(keys) {
  ofThisTab = keys;
  try {
    localStorage.setItem(ITEM, JSON.stringify(keys));
  } catch {}
}
