/** The geometry of a curve: 3n+1 control points for n cubic Béziers end to end. Points are never changed in place. */
/** @import {Box, Curve, Point, Size} from "../types.js" */

/** @type {(a: Point, b: Point) => number} */
export const distance = (a, b) => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);

/** @type {(a: Point, b: Point) => boolean} */
export const same = (a, b) => a[0] === b[0] && a[1] === b[1];

/** Returns a + k·b. @type {(a: Point, b: Point, k?: number) => Point} */
export const plus = (a, b, k = 1) => [a[0] + k * b[0], a[1] + k * b[1]];

/** @type {(a: Point, b: Point) => Point} */
export const minus = (a, b) => plus(a, b, -1);

/** @type {(a: Point, b: Point, share: number) => Point} */
export const lerp = (a, b, share) => plus(a, minus(b, a), share);

/** Returns the length that is a pixel when the picture is 512 across. Tolerances are in this unit. @param {Size} size */
export const unitOf = (size) => Math.max(size.width, size.height) / 512;

/** Keeps a document short. What is on the canvas edge stays exactly there. @type {(point: Point, size: Size) => Point} */
export function rounded([x, y], size) {
  const steps = 10 ** Math.max(0, Math.ceil(2.5 - Math.log10(unitOf(size))));
  /** @type {(v: number, side: number) => number} */
  const round = (v, side) => (Math.abs(v - side) * steps < 1 ? side : Math.round(v * steps) / steps);
  return [round(x, size.width), round(y, size.height)];
}

/** @param {Curve} curve */
export const segmentCount = (curve) => (curve.points.length - 1) / 3;

/** @type {(curve: Curve, index: number) => Point[]} */
export const segment = (curve, index) => curve.points.slice(3 * index, 3 * index + 4);

/** @param {Curve} curve */
export const isClosed = ({ points }) => same(points[0], points[points.length - 1]);

/** @param {Curve} curve */
export const pathData = (curve) => `M${curve.points[0]}C${curve.points.slice(1).join(" ")}`;

/** Returns the length of a polyline, or of a control polygon, which is at least its curve's. @param {Point[]} points */
export const lengthOf = (points) => points.slice(1).reduce((sum, point, i) => sum + distance(point, points[i]), 0);

/** @type {(cubic: Point[], u: number) => Point} */
export function cubicAt([a, b, c, d], u) {
  const v = 1 - u;
  /** @param {0 | 1} k */
  const mix = (k) => v * v * v * a[k] + 3 * v * u * (v * b[k] + u * c[k]) + u * u * u * d[k];
  return [mix(0), mix(1)];
}

/** Halves a cubic, by de Casteljau's algorithm. @param {Point[]} cubic */
export function halves([a, b, c, d]) {
  const ab = lerp(a, b, 0.5);
  const bc = lerp(b, c, 0.5);
  const cd = lerp(c, d, 0.5);
  const before = lerp(ab, bc, 0.5);
  const after = lerp(bc, cd, 0.5);
  const middle = lerp(before, after, 0.5);
  return [[a, ab, before, middle], [middle, after, cd, d]];
}

/**
 * @param {Curve} curve
 * @param {number} t the segment's index plus the Bézier parameter
 */
export function pointAt(curve, t) {
  const index = Math.min(Math.floor(t), segmentCount(curve) - 1);
  return cubicAt(segment(curve, index), Math.min(t - index, 1));
}

/**
 * Returns the points of a polyline that strays from the curve by at most the sag, with their parameters.
 * @param {Curve} curve
 * @param {number} sag
 */
export function flatten(curve, sag) {
  const mostSteps = 200; // for a segment that reaches far off the canvas
  const line = [{ point: curve.points[0], t: 0 }];
  for (let index = 0; index < segmentCount(curve); index++) {
    const cubic = segment(curve, index);
    const bend = 2 * Math.max(distance(lerp(cubic[0], cubic[2], 0.5), cubic[1]), distance(lerp(cubic[1], cubic[3], 0.5), cubic[2]));
    const steps = Math.min(Math.max(Math.ceil(Math.sqrt((0.75 * bend) / sag)), 1), mostSteps);
    for (let step = 1; step <= steps; step++) line.push({ point: cubicAt(cubic, step / steps), t: index + step / steps });
  }
  return line;
}

/** Returns how far along the line from a to b it is nearest to a point. @type {(point: Point, a: Point, b: Point) => number} */
export function project(point, a, b) {
  const along = (point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1]);
  return Math.min(Math.max(along / distance(a, b) ** 2 || 0, 0), 1);
}

/** @type {(points: Point[], margin?: number) => Box} */
export function boxAround(points, margin = 0) {
  const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const [x, y] of points) {
    box.left = Math.min(box.left, x - margin);
    box.top = Math.min(box.top, y - margin);
    box.right = Math.max(box.right, x + margin);
    box.bottom = Math.max(box.bottom, y + margin);
  }
  return box;
}

/** @type {(a: Box, b: Box) => boolean} */
export const overlap = (a, b) => a.left <= b.right && b.left <= a.right && a.top <= b.bottom && b.top <= a.bottom;

/** @type {WeakMap<Point[], Box>} */
const boxes = new WeakMap();

/** @param {Curve} curve */
export function boxOf({ points }) {
  const box = boxes.get(points) ?? boxAround(points);
  boxes.set(points, box);
  return box;
}

/**
 * Returns the nearest place to a point on any of the curves, if one is within reach.
 * @param {Curve[]} curves
 * @param {Point} target
 * @param {number} reach
 * @param {(curve: Curve, index: number) => boolean} [counts]
 */
export function nearest(curves, target, reach, counts = () => true) {
  const around = boxAround([target], reach);
  /** @type {{index: number, t: number, point: Point, away: number} | undefined} */
  let best;
  for (const [index, curve] of curves.entries()) {
    if (!overlap(boxOf(curve), around) || !counts(curve, index)) continue;
    for (let k = 0; k < segmentCount(curve); k++) {
      const cubic = segment(curve, k);
      if (!overlap(boxAround(cubic), around)) continue;
      const u = nearestOnCubic(cubic, target);
      const point = cubicAt(cubic, u);
      const away = distance(point, target);
      if (away <= (best?.away ?? reach)) best = { index, t: k + u, point, away };
    }
  }
  return best;
}

/** Samples the cubic, and then ever more finely around the best sample. @type {(cubic: Point[], target: Point) => number} */
function nearestOnCubic(cubic, target) {
  const samples = 8; // on either side
  let best = 0.5;
  let least = Infinity;
  for (let step = 0.5 / samples; step > 1e-6; step /= samples) {
    const middle = best;
    for (let i = -samples; i <= samples; i++) {
      const u = Math.min(Math.max(middle + i * step, 0), 1);
      const away = distance(cubicAt(cubic, u), target);
      if (away < least) [best, least] = [u, away];
    }
  }
  return best;
}
