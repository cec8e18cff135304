/** Giving a component another colour, by changing the stops that face it. */
/** @import {Curve, CurveDocument, Side, Stop, Stretch} from "../types.js" */
import { distance, pointAt, segmentCount, unitOf } from "./bezier.js";
import { joinReach } from "./junctions.js";
import { fromOklab, toOklab } from "./oklab.js";
import { alphaOf, colourStop, stopAt } from "./stoplists.js";

/** Takes red, green, blue and alpha from 0 to 255, not premultiplied, to others. @typedef {(colour: number[]) => number[]} Paint */

/** @type {(curve: Curve, side: Side) => Stop[]} */
const coloursOf = (curve, side) => (side === "right" && curve.right?.length ? curve.right : curve.left);

/** @type {(curve: Curve, side: Side) => Stop[]} */
const gradientsOf = (curve, side) => (side === "right" && curve.right_gradient?.length ? curve.right_gradient : (curve.left_gradient ?? []));

/** @param {Stop} stop */
const colourOf = (stop) => [...stop.slice(1, 4), alphaOf(stop)];

/**
 * Returns the mean red, green, blue and alpha along some stretches.
 * @param {CurveDocument} doc
 * @param {Stretch[]} stretches
 */
export function meanColour(doc, stretches) {
  const samples = 16;
  const sum = [0, 0, 0];
  let weight = 0;
  let whole = 0;
  for (const { curve, side, from, to, length } of stretches) {
    for (let i = 0.5; i < samples; i++) {
      const colour = colourOf(stopAt(coloursOf(doc.curves[curve], side), from + (i / samples) * (to - from), true));
      sum.forEach((_, k) => (sum[k] += length * colour[3] * colour[k]));
      weight += length * colour[3];
      whole += length;
    }
  }
  return weight ? [...sum.map((level) => level / weight), weight / whole] : [255, 255, 255, 0];
}

/**
 * Returns the paint that takes one colour to another and keeps the others' differences from it, in Oklab. Hues turn
 * together. Differences shrink where there is less room for them: toward black, white or grey.
 * @param {number[]} from
 * @param {number[]} to
 * @returns {Paint}
 */
export function shading(from, to) {
  const grey = 0.02; // a chroma below which the hue is noise
  const [l0, a0, b0] = toOklab(from);
  const [l1, a1, b1] = toOklab(to);
  const chroma = Math.hypot(a0, b0);
  const turn = chroma < grey ? 0 : Math.atan2(b1, a1) - Math.atan2(b0, a0);
  const gain = Math.min(1, Math.max(Math.hypot(a1, b1), chroma < grey ? grey : 0) / chroma);
  const cos = gain * Math.cos(turn);
  const sin = gain * Math.sin(turn);
  return (colour) => {
    const [l, a, b] = toOklab(colour);
    const room = Math.min(1, l < l0 ? l1 / l0 : (1 - l1) / Math.max(1 - l0, 1e-6));
    return [...fromOklab([l1 + room * (l - l0), a1 + cos * (a - a0) - sin * (b - b0), b1 + sin * (a - a0) + cos * (b - b0)]), colour[3]];
  };
}

/** Returns the paint that lays a colour under what is there, for a component that is clear. @type {(backdrop: number[]) => Paint} */
export const backing = (backdrop) => (colour) => [...backdrop.map((level, k) => level + (colour[3] / 255) * (colour[k] - level)), 255];

/**
 * @param {CurveDocument} doc
 * @param {Stretch[]} stretches
 * @param {Paint} paint
 * @returns {CurveDocument}
 */
export function repainted(doc, stretches, paint) {
  const curves = [...doc.curves];
  for (const stretch of stretches) {
    const { curve: index, side } = stretch;
    const before = doc.curves[index];
    const curve = { ...curves[index], right: coloursOf(curves[index], "right") };
    if (doc.domain === "gradient") {
      for (const each of /** @type {Side[]} */ (["right", "left"])) curve[`${each}_gradient`] = gradientsOf(curve, each).length ? gradientsOf(curve, each) : [[0, 0, 0, 0, 0, 0, 0]];
      curve[`${side}_gradient`] = changed(doc, stretch, gradientsOf(curve, side), false, (stop) => paintedGradient(stop, stopAt(coloursOf(before, side), stop[0], true), paint));
    }
    curve[side] = changed(doc, stretch, curve[side], true, (stop) => {
      const colour = paint(colourOf(stop));
      return colourStop(stop[0], colour.slice(0, 3), colour[3]);
    });
    curves[index] = curve;
  }
  for (const { curve: index } of stretches) {
    const { right, ...oneSided } = curves[index];
    if (String(right) === String(oneSided.left)) curves[index] = oneSided;
  }
  return { ...doc, curves };
}

/**
 * Changes the stops of a stretch, and no value beyond it.
 * @param {CurveDocument} doc @param {Stretch} stretch @param {Stop[]} stops @param {boolean} colours @param {(stop: Stop) => Stop} change
 */
function changed(doc, { curve: index, from, to }, stops, colours, change) {
  const curve = doc.curves[index];
  const result = [...stops];
  /** Returns the index of the first stop after a jump at t. It makes one unless the list has it there, to within rounding. @param {number} t */
  const jumpAt = (t) => {
    /** @param {number} u */
    const isThere = (u) => [u, (u + t) / 2].every((v) => distance(pointAt(curve, v), pointAt(curve, t)) < 4 * joinReach * unitOf(doc));
    /** @param {number} i */
    const rise = (i) => result[i].slice(1).reduce((sum, v, k) => sum + Math.abs(v - (result[i - 1][k + 1] ?? 255)), 0);
    const there = [...result.keys()].filter((i) => i > 0 && isThere(result[i - 1][0]) && isThere(result[i][0]));
    if (there.length) return there.reduce((best, i) => (rise(i) > rise(best) ? i : best));
    const stop = stopAt(result, t, colours);
    const next = result.findLastIndex(([u]) => u <= t) + 1;
    result.splice(next, 0, stop, stop);
    return next + 1;
  };
  const first = from > 1e-6 ? jumpAt(from) : 0;
  const end = to < segmentCount(curve) - 1e-6 ? jumpAt(to) : result.length;
  return result.map((stop, i) => (i >= first && i < end ? change(stop) : stop));
}

/**
 * Takes a gradient stop through a paint, by a finite difference at the colour there.
 * @param {Stop} stop @param {Stop} at @param {Paint} paint
 */
function paintedGradient([t, ...slopes], at, paint) {
  /** @param {number[]} colour */
  const premultiplied = (colour) => colour.map((level, k) => (k < 3 ? (level * colour[3]) / 255 : level));
  /** @param {number[]} colour */
  const painted = (colour) => premultiplied(paint(colour.map((level, k) => (k < 3 ? (255 * level) / (colour[3] || 255) : level))));
  const base = premultiplied(colourOf(at));
  const [x, y] = [0, 1].map((axis) => {
    const slope = [...slopes.slice(3 * axis, 3 * axis + 3), slopes[6 + axis] ?? 0];
    const step = 1 / (Math.hypot(...slope) || 1); // one level
    const [before, after] = [-step, step].map((by) => painted(base.map((level, k) => level + by * slope[k])));
    return after.map((level, k) => Number(((level - before[k]) / (2 * step)).toFixed(3)));
  });
  return [t, ...x.slice(0, 3), ...y.slice(0, 3), x[3], y[3]];
}
