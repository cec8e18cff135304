/** Moving a curve or one of its points. The curves that end on it stay attached. */
/** @import {CurveDocument, Drag, Point} from "../types.js" */
import { boxOf, flatten, isClosed, overlap, plus, pointAt, rounded, unitOf } from "./bezier.js";
import { restingEnds, withEndAt } from "./junctions.js";

/**
 * A node takes its handles along, and every other node at the same place.
 * @param {CurveDocument} doc
 * @param {number} index of the curve
 * @param {number} point
 */
export function movePoint(doc, index, point) {
  const nodes = new Set(point % 3 ? [] : [String(doc.curves[index].points[point])]);
  return move(doc, index, nodes, (curve, i) => curve === index && i === point, false);
}

/**
 * A closed curve takes along what it encloses.
 * @param {CurveDocument} doc
 * @param {number} index
 */
export function moveCurve(doc, index) {
  const curve = doc.curves[index];
  const sag = 0.1 * unitOf(doc);
  const outline = flatten(curve, sag).map(({ point }) => point);
  const group = new Set([index]);
  for (const [i, other] of isClosed(curve) ? doc.curves.entries() : []) {
    if (other.kind === "frame" || !overlap(boxOf(other), boxOf(curve))) continue;
    const line = flatten(other, sag);
    const middles = line.slice(1).map(({ t }, k) => pointAt(other, (t + line[k].t) / 2)); // its ends may be on the outline
    if (middles.every((point) => encloses(outline, point))) group.add(i);
  }
  const nodes = new Set([...group].flatMap((i) => doc.curves[i].points.filter((_, k) => k % 3 === 0).map(String)));
  return move(doc, index, nodes, (i) => group.has(i), true);
}

/** By the even-odd rule. @type {(outline: Point[], point: Point) => boolean} */
function encloses(outline, [x, y]) {
  let inside = false;
  for (let i = 1; i < outline.length; i++) {
    const [a, b] = [outline[i - 1], outline[i]];
    if (a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) / (b[1] - a[1])) * (b[0] - a[0])) inside = !inside;
  }
  return inside;
}

/**
 * @param {CurveDocument} doc
 * @param {number} chosen the curve that is dragged
 * @param {Set<string>} nodes the places of the nodes that move
 * @param {(curve: number, point: number) => boolean} isHeld tells the other points that move
 * @param {boolean} slides whether the ends of curves that are on the canvas edge stay on it
 * @returns {Drag}
 */
function move(doc, chosen, nodes, isHeld, slides) {
  const moving = doc.curves.map(({ kind, points }, index) => {
    const attached = kind !== "frame" || index === chosen;
    const flags = points.map((_, i) => isHeld(index, i) || (attached && nodes.has(String(points[3 * Math.round(i / 3)]))));
    return flags.includes(true) ? flags : undefined;
  });
  const boxes = doc.curves.filter((_, index) => moving[index]).map(boxOf);
  const resting = doc.curves
    .flatMap((curve, index) => (boxes.some((box) => overlap(box, boxOf(curve))) ? restingEnds(doc, index) : []))
    .filter(({ index, end, host }) => moving[host] && !moving[index]?.at(end));
  return (by) => {
    const curves = doc.curves.map((curve, index) => {
      const flags = moving[index];
      if (!flags) return curve;
      let moved = { ...curve, points: curve.points.map((point, i) => (flags[i] ? rounded(plus(point, by), doc) : point)) };
      for (const end of slides && !isClosed(curve) ? [0, -1] : []) {
        const [x, y] = curve.points[end && flags.length - 1];
        /** @type {Point} */
        const along = [x === 0 || x === doc.width ? x : x + by[0], y === 0 || y === doc.height ? y : y + by[1]];
        if (flags.at(end)) moved = withEndAt(doc, moved, end, along);
      }
      return moved;
    });
    for (const { index, end, host, t } of resting) curves[index] = withEndAt(doc, curves[index], end, pointAt(curves[host], t));
    return { ...doc, curves };
  };
}
