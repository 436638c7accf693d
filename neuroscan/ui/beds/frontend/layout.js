/** How the tiles share the window. */

const BEST_WIDTH_BY_HEIGHT = 2;
const LEAST_WIDTH_PX = 280;

/**
 * The number of columns that gives the largest type.
 * @param {number} count
 * @param {number} width
 * @param {number} height
 */
export function columnsFor(count, width, height) {
  const sizeWith = (/** @type {number} */ columns) =>
    Math.min(width / columns, (BEST_WIDTH_BY_HEIGHT * height) / Math.ceil(count / columns));
  let best = 1;
  for (let columns = 2; columns <= Math.min(count, width / LEAST_WIDTH_PX); columns++) {
    if (sizeWith(columns) > sizeWith(best)) best = columns;
  }
  return best;
}
