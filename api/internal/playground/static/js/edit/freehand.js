/** Making a curve of the pointer's trail. */
/** @import {Curve, CurveDocument, Point} from "../types.js" */
import { distance, flatten, lengthOf, lerp, minus, plus, pointAt, project, rounded, segmentCount, unitOf } from "./bezier.js";
import { partition } from "./components.js";
import { repainted } from "./recolour.js";
import { colourStop } from "./stoplists.js";

/** A turn of more than this, in radians, is a corner. */
const cornerAngle = 1.2;
/** In units: how far apart a shape's outer side takes the picture's colours. */
const sampleGap = 8;

/**
 * Adds a stroke whose colour spreads to both sides.
 * @param {CurveDocument} doc
 * @param {Point[]} trail
 * @param {number} shake how far the hand may have strayed
 * @param {number[]} colour
 * @returns {CurveDocument}
 */
export function withStroke(doc, trail, shake, colour) {
  // In the gradient domain an interior curve fixes no colour.
  const kind = doc.domain === "gradient" ? "boundary" : "interior";
  return { ...doc, curves: [...doc.curves, { kind, points: splineThrough(doc, simplified(trail, shake), false), left: [[0, ...colour]] }] };
}

/**
 * Adds a closed shape that is filled with the colour, and outside has the colours that the picture has there.
 * @param {CurveDocument} doc
 * @param {Point[]} trail
 * @param {number} shake
 * @param {number[]} colour
 * @param {(point: Point) => number[]} pictureAt
 */
export function withShape(doc, trail, shake, colour, pictureAt) {
  /** @type {Curve} */
  const loop = { kind: "boundary", points: splineThrough(doc, simplified([...trail.slice(0, -1), trail[0]], shake), true), left: [] };
  const end = segmentCount(loop);
  const count = Math.min(Math.ceil(lengthOf(loop.points) / (sampleGap * unitOf(doc))), 1000);
  for (let i = 0; i <= count; i++) {
    const [red, green, blue, alpha] = pictureAt(pointAt(loop, (end * i) / count));
    loop.left.push(colourStop(Number(((end * i) / count).toFixed(4)), [red, green, blue], alpha));
  }
  const added = { ...doc, curves: [...doc.curves, loop] };
  const { stretches } = partition(added, (curve) => curve === loop);
  const area = flatten(loop, shake).reduce((sum, { point }, i, line) => sum + (i ? line[i - 1].point[0] * point[1] - line[i - 1].point[1] * point[0] : 0), 0);
  const own = stretches.filter(({ curve }) => curve === doc.curves.length);
  const outside = new Set(own.filter(({ side }) => side !== (area > 0 ? "right" : "left")).map(({ component }) => component));
  const inside = new Set(own.map(({ component }) => component).filter((component) => !outside.has(component)));
  return repainted(added, stretches.filter(({ component }) => inside.has(component)), () => [...colour, 255]);
}

/** By Ramer, Douglas and Peucker. @type {(trail: Point[], tolerance: number) => Point[]} */
function simplified(trail, tolerance) {
  const [a, b] = [trail[0], trail[trail.length - 1]];
  const strays = trail.map((point) => distance(point, lerp(a, b, project(point, a, b))));
  const farthest = strays.reduce((best, stray, i) => (stray > strays[best] ? i : best), 0);
  if (strays[farthest] <= tolerance) return [a, b];
  return [...simplified(trail.slice(0, farthest + 1), tolerance).slice(0, -1), ...simplified(trail.slice(farthest), tolerance)];
}

/**
 * Each node's tangent is that of the parabola through it and its neighbours, unless it is a corner.
 * @param {CurveDocument} doc @param {Point[]} nodes @param {boolean} closed
 */
function splineThrough(doc, nodes, closed) {
  const last = nodes.length - 1;
  /** @type {(from: Point, to: Point) => Point} */
  const heading = (from, to) => plus([0, 0], minus(to, from), 1 / (distance(from, to) || 1));
  /** Returns a node's handle toward one neighbour. @type {(node: Point, toward: Point, behind: Point | undefined) => Point} */
  const handle = (node, toward, behind) => {
    const ahead = heading(node, toward);
    const arriving = behind ? heading(behind, node) : ahead;
    const smooth = behind && ahead[0] * arriving[0] + ahead[1] * arriving[1] > Math.cos(cornerAngle);
    const tangent = smooth ? lerp(ahead, arriving, distance(node, toward) / lengthOf([behind, node, toward])) : ahead;
    return plus(node, tangent, distance(node, toward) / 3);
  };
  const points = nodes.slice(1).flatMap((to, i) => [
    handle(nodes[i], to, nodes[i - 1] ?? (closed ? nodes[last - 1] : undefined)),
    handle(to, nodes[i], nodes[i + 2] ?? (closed ? nodes[1] : undefined)),
    to,
  ]);
  return [nodes[0], ...points].map((point) => rounded(point, doc));
}
