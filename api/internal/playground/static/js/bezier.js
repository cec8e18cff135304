/** The geometry of a curve: 3n+1 control points for n cubic Béziers end to end. */
/** @import {Curve, Point} from "./types.js" */

/** @param {Point} a @param {Point} b */
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** @param {Curve} curve */
export const segmentCount = (curve) => (curve.points.length - 1) / 3;

/** @param {Curve} curve */
export const pathData = (curve) => `M${curve.points[0]}C${curve.points.slice(1).join(" ")}`;

/**
 * @param {Curve} curve
 * @param {number} t the segment's index plus the Bézier parameter
 * @returns {Point}
 */
export function pointAt(curve, t) {
  const segment = Math.min(Math.floor(t), segmentCount(curve) - 1);
  const [a, b, c, d] = curve.points.slice(3 * segment, 3 * segment + 4);
  const u = Math.min(t - segment, 1);
  const v = 1 - u;
  /** @param {0 | 1} k */
  const mix = (k) => v * v * v * a[k] + 3 * v * u * (v * b[k] + u * c[k]) + u * u * u * d[k];
  return [mix(0), mix(1)];
}

/**
 * Returns the index of the curve nearest to a point, or -1 if none is within reach.
 * @param {Curve[]} curves
 * @param {Point} point
 * @param {number} reach
 */
export function nearestCurve(curves, point, reach) {
  let nearest = -1;
  let least = reach;
  curves.forEach((curve, index) => {
    for (let segment = 0; segment < segmentCount(curve); segment++) {
      const [a, b, c, d] = curve.points.slice(3 * segment, 3 * segment + 4);
      const longest = distance(a, b) + distance(b, c) + distance(c, d);
      if (distance(a, point) > longest + reach) continue;
      const steps = Math.min(Math.ceil((8 * longest) / reach) + 1, 4000);
      for (let step = 0; step <= steps; step++) {
        const away = distance(pointAt(curve, segment + step / steps), point);
        if (away < least) [nearest, least] = [index, away];
      }
    }
  });
  return nearest;
}

/**
 * Returns the points that move with one. An anchor takes its tangents along, and every anchor at the
 * same place, so that loops and junctions stay closed and no colour leaks.
 * @param {Curve[]} curves
 * @param {Curve} curve
 * @param {number} index
 * @returns {Point[]}
 */
export function attachedPoints(curves, curve, index) {
  const held = curve.points[index];
  if (index % 3 !== 0) return [held];
  return curves
    .filter((other) => other === curve || other.kind !== "frame")
    .flatMap(({ points }) => points.flatMap((point, i) => (i % 3 === 0 && distance(point, held) < 1e-6 ? points.slice(Math.max(i - 1, 0), i + 2) : [])));
}
