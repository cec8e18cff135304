/** Where a curve ends on another. A gap or an overshoot there would leak colour. */
/** @import {Curve, CurveDocument, Point} from "../types.js" */
import { isClosed, minus, nearest, plus, rounded, same, unitOf } from "./bezier.js";

/** The service takes an end that is this near to a curve, in units, to be on it. */
export const joinReach = 0.2;

/**
 * Lists the ends of a curve that rest on another, the host, and not exactly on a node of it.
 * @param {CurveDocument} doc
 * @param {number} index
 */
export function restingEnds(doc, index) {
  const { points } = doc.curves[index];
  return (isClosed(doc.curves[index]) ? [] : [0, -1]).flatMap((end) => {
    const point = points[end && points.length - 1];
    const place = nearest(doc.curves, point, joinReach * unitOf(doc), (other, i) => i !== index && other.kind !== "frame");
    return place && !doc.curves[place.index].points.some((node) => same(node, point)) ? [{ index, end, host: place.index, t: place.t }] : [];
  });
}

/**
 * Returns the curve with an end, and the handle beside it, moved.
 * @param {CurveDocument} doc
 * @param {Curve} curve
 * @param {number} end 0 or -1
 * @param {Point} to
 * @returns {Curve}
 */
export function withEndAt(doc, curve, end, to) {
  const { points } = curve;
  const node = end && points.length - 1;
  const handle = end ? node - 1 : 1;
  return { ...curve, points: points.with(node, rounded(to, doc)).with(handle, rounded(plus(points[handle], minus(to, points[node])), doc)) };
}
