/** Finding what lies under the pointer, and where a point snaps to. */

import { rounded } from "./viewport.js";

/** @typedef {import("./types.js").Point} Point */
/** @typedef {import("./types.js").Shape} Shape */
/** @typedef {import("./types.js").Hit} Hit */

/** @param {Point} a @param {Point} b */
export function distance(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

/** The nearest corner within reach. Of equal ones, that of the earlier shape. */
export function nearestCorner(
  /** @type {Shape[]} */ shapes,
  /** @type {Point} */ point,
  /** @type {number} */ reach,
) {
  /** @type {Hit | null} */
  let best = null;
  for (const shape of shapes) {
    for (const [index, at] of shape.points.entries()) {
      if (Math.abs(at[0] - point[0]) < reach && distance(at, point) < reach) {
        reach = distance(at, point) - 1e-9;
        best = { shape, index, at, isCorner: true };
      }
    }
  }
  return best;
}

/** The nearest point of an edge within reach. Its index is that of the edge's first corner. */
export function nearestEdge(
  /** @type {Shape[]} */ shapes,
  /** @type {Point} */ point,
  /** @type {number} */ reach,
) {
  /** @type {Hit | null} */
  let best = null;
  for (const shape of shapes) {
    for (let index = 0; index < shape.points.length - (shape.closed ? 0 : 1); index++) {
      const [a, b] = edgeOf(shape, index);
      if (Math.min(a[0], b[0]) > point[0] + reach || Math.max(a[0], b[0]) < point[0] - reach)
        continue;
      const at = projected(a, b, point);
      if (distance(at, point) < reach) {
        reach = distance(at, point) - 1e-9;
        best = { shape, index, at, isCorner: false };
      }
    }
  }
  return best;
}

/** @param {Shape} shape @param {number} index @returns {[Point, Point]} */
export function edgeOf({ points }, index) {
  return [points[index], points[(index + 1) % points.length]];
}

/** The point of an edge that is nearest to this one, and on a line of the grid if one is near. */
export function alongEdge(/** @type {Hit} */ { shape, index, at }, /** @type {number} */ grid) {
  const [a, b] = edgeOf(shape, index);
  const axis = Math.abs(b[0] - a[0]) >= Math.abs(b[1] - a[1]) ? 0 : 1;
  const share = (Math.round(at[axis] / grid) * grid - a[axis]) / (b[axis] - a[axis]);
  return tidy(share >= 0 && share <= 1 ? between(a, b, share) : at);
}

/** @param {Point} point @param {number} grid @returns {Point} */
export function onGrid([x, y], grid) {
  return tidy([Math.round(x / grid) * grid, Math.round(y / grid) * grid]);
}

/** @param {Point[]} ground @param {Point} point @param {number} grid */
export function onGround(ground, point, grid) {
  const hit = nearestEdge([lineOf(ground)], point, Infinity);
  return hit ? alongEdge(hit, grid) : point;
}

/** A point of a line that may not turn back stays between its neighbours. */
export function inOrder(/** @type {Hit} */ { shape, index, at }, /** @type {Point} */ [x, y]) {
  const { points, ordered } = shape;
  const way = Math.sign(points[points.length - 1][0] - points[0][0]);
  const ends = [
    points[index - 1]?.[0] ?? -way * Infinity,
    points[index + 1]?.[0] ?? way * Infinity,
  ];
  const [low, high] = way > 0 ? ends : ends.toReversed();
  const isHeld = ordered && way && low <= at[0] && at[0] <= high;
  return /** @type {Point} */ ([isHeld ? Math.min(Math.max(x, low), high) : x, y]);
}

/** @param {Point[]} points @returns {Shape} */
export function lineOf(points, closed = false) {
  return { key: "", label: "", points, closed, listed: false, moves: "not", welded: false };
}

/** @param {Point[][]} rings @param {Point} point */
export function contains(rings, [x, y]) {
  let isInside = false;
  for (const ring of rings) {
    for (let index = 1; index < ring.length; index++) {
      const [[x1, y1], [x2, y2]] = [ring[index - 1], ring[index]];
      if (y1 > y !== y2 > y && x < x1 + ((y - y1) * (x2 - x1)) / (y2 - y1)) isInside = !isInside;
    }
  }
  return isInside;
}

/** @param {Point} point @returns {Point} */
export function tidy([x, y]) {
  return [rounded(x), rounded(y)];
}

/** @param {Point} a @param {Point} b @param {number} share @returns {Point} */
function between(a, b, share) {
  return [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];
}

/** @param {Point} a @param {Point} b @param {Point} point */
function projected(a, b, point) {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const share = ((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy || 1);
  return between(a, b, Math.min(Math.max(share, 0), 1));
}
