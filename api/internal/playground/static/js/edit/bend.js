/**
 * Bending. A drag moves the plane itself, as a finger moves the surface of a liquid: it is the flow of a
 * smooth velocity around the moving pointer. A flow never folds, so curves that did not cross still do
 * not, and those that met still meet.
 */
/** @import {Box, Curve, CurveDocument, Drag, Point, Size} from "../types.js" */
import { boxAround, boxOf, cubicAt, distance, halves, lengthOf, lerp, minus, nearest, overlap, plus, rounded, same, segment, segmentCount, unitOf } from "./bezier.js";
import { restingEnds, withEndAt } from "./junctions.js";
import { retimed } from "./stoplists.js";

/** How far, in units, a Bézier may be from where the flow took its curve. It is well within the reach of a junction. */
const tolerance = 0.05;
const mostHalvings = 7;
/** A step's share of the radius, and of the way to the canvas edge. The velocity's slope is under 3 in those, so no step folds. */
const stepShare = 1 / 8;
/** How near, in units, the pointer can push a curve to the canvas edge. */
const edgeGap = 4;

/**
 * @param {CurveDocument} doc
 * @param {Point} start
 * @param {number} radius
 * @returns {Drag}
 */
export function bend(doc, start, radius) {
  /** @type {ReturnType<typeof restingEnds>[]} */
  const resting = [];
  return (by) => {
    const steps = stepsOf(doc, start, by, radius);
    if (steps.length === 0) return doc;
    const reach = boxAround(steps.map(({ centre }) => centre), radius);
    /** @param {Point} point */
    const flow = (point) => carried(point, steps, radius, doc);
    const curves = doc.curves.map((curve) => (overlap(boxOf(curve), reach) ? warped(curve, flow, reach, radius, doc) : curve));
    // An end was on its host only to within rounding, which the flow may have magnified.
    for (const [index, curve] of doc.curves.entries()) {
      for (const { end, host } of curves[index] === curve ? [] : (resting[index] ??= restingEnds(doc, index))) {
        const point = curves[index].points[end && curves[index].points.length - 1];
        const place = same(point, curve.points[end && curve.points.length - 1]) ? undefined : nearest([curves[host]], point, radius);
        if (place) curves[index] = withEndAt(doc, curves[index], end, place.point);
      }
    }
    return { ...doc, curves };
  };
}

/**
 * Cuts a drag into short steps. It stops before the canvas edge, and slides along it if it starts there.
 * @param {Size} size @param {Point} start @param {Point} by @param {number} radius
 */
function stepsOf(size, start, by, radius) {
  const sides = [size.width, size.height];
  const target = /** @type {Point} */ (sides.map((side, k) => {
    const gap = Math.min(edgeGap * unitOf(size), start[k], side - start[k]);
    return gap < tolerance * unitOf(size) ? start[k] : Math.min(Math.max(start[k] + by[k], gap), side - gap);
  }));
  /** @type {{centre: Point, shift: Point}[]} */
  const steps = [];
  for (let centre = start, share = same(start, target) ? 1 : 0; share < 1; ) {
    const left = minus(target, centre);
    const room = sides.map((side, k) => (left[k] ? Math.min(centre[k], side - centre[k]) / Math.abs(left[k]) : Infinity));
    share = Math.min(1, stepShare * Math.min(radius / distance(centre, target), ...room));
    steps.push({ centre, shift: [share * left[0], share * left[1]] });
    centre = lerp(centre, target, share);
  }
  return steps;
}

/**
 * The velocity is (1 − r²)³ of the pointer's, r being in radii. Its part across a canvas edge fades to none there.
 * @param {Point} point @param {ReturnType<typeof stepsOf>} steps @param {number} radius @param {Size} size
 * @returns {Point}
 */
function carried([x, y], steps, radius, { width, height }) {
  /** @type {(gap: number, pointersGap: number) => number} */
  const fade = (gap, pointersGap) => (gap <= 0 ? 0 : 1 - Math.max(1 - gap / Math.min(pointersGap, radius), 0) ** 3);
  for (const { centre, shift } of steps) {
    const nearness = 1 - ((x - centre[0]) ** 2 + (y - centre[1]) ** 2) / radius ** 2;
    if (nearness <= 0) continue;
    if (shift[0]) x += shift[0] * nearness ** 3 * fade(x, centre[0]) * fade(width - x, width - centre[0]);
    if (shift[1]) y += shift[1] * nearness ** 3 * fade(y, centre[1]) * fade(height - y, height - centre[1]);
  }
  return [x, y];
}

/**
 * Returns the curve as the flow leaves it. Each segment follows by its ends and their tangents, and is halved
 * until that is close enough.
 * @param {Curve} curve @param {(point: Point) => Point} flow @param {Box} reach @param {number} radius @param {Size} size
 * @returns {Curve}
 */
function warped(curve, flow, reach, radius, size) {
  const limit = tolerance * unitOf(size);
  /** The flow's derivative along a vector. @type {(point: Point, vector: Point) => Point} */
  const turned = (point, vector) => {
    const h = limit / 100 / (Math.hypot(...vector) || 1);
    return plus([0, 0], minus(flow(plus(point, vector, h)), flow(point)), 1 / h);
  };
  /** Where the flow squeezes, an error counts by the length that it had before. @type {(point: Point, bent: Point) => boolean} */
  const isClose = (point, bent) => {
    const [dx, dy] = minus(bent, flow(point));
    const [a, b] = turned(point, [1, 0]);
    const [c, d] = turned(point, [0, 1]);
    return Math.hypot(dx, dy) <= limit && Math.hypot(d * dx - c * dy, a * dy - b * dx) <= limit * Math.abs(a * d - b * c);
  };
  /** @type {(before: Point, after: Point) => Point} */
  const settled = (before, after) => (distance(before, after) < limit / 1000 ? before : rounded(after, size));

  const points = [settled(curve.points[0], flow(curve.points[0]))];
  /** The old parameter of each new node. */
  const nodes = [0];
  /** @type {(cubic: Point[], to: number, halvings: number) => void} */
  const follow = (cubic, to, halvings) => {
    const [a, b, c, d] = cubic;
    let bent = cubic;
    if (overlap(boxAround(cubic), reach)) {
      bent = [flow(a), plus(flow(a), turned(a, minus(b, a))), plus(flow(d), turned(d, minus(c, d))), flow(d)];
      const gaps = Math.min(4 + Math.ceil((4 * lengthOf(cubic)) / radius), 1000);
      for (let i = 1; i < gaps && halvings < mostHalvings; i++) {
        if (isClose(cubicAt(cubic, i / gaps), cubicAt(bent, i / gaps))) continue;
        const [first, second] = halves(cubic);
        follow(first, to - 2 ** -(halvings + 1), halvings + 1);
        follow(second, to, halvings + 1);
        return;
      }
    }
    points.push(...[1, 2, 3].map((i) => settled(cubic[i], bent[i])));
    nodes.push(to);
  };
  for (let index = 0; index < segmentCount(curve); index++) follow(segment(curve, index), index + 1, 0);
  if (points.length > curve.points.length) return { ...retimed(curve, nodes), points };
  return points.every((point, i) => point === curve.points[i]) ? curve : { ...curve, points };
}
