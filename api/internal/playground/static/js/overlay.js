/** The curves, drawn over the picture. */
/** @import {Curve, CurveKind, Sketch} from "./types.js" */
import { pathData } from "./edit/bezier.js";
import { find, svg } from "./dom.js";

const layer = find("curves", SVGGElement);
const stillness = matchMedia("(prefers-reduced-motion: reduce)");

/**
 * Makes one path of each kind, which stays quick with thousands of curves.
 * @template {{kind?: CurveKind}} T
 * @param {T[]} curves
 * @param {(curve: T) => string} trace
 */
function drawing(curves, trace) {
  const [boundary, interior] = ["boundary", "interior"].map((kind) => curves.filter((curve) => (curve.kind ?? "boundary") === kind).map(trace).join(""));
  return svg("g", {},
    svg("path", { class: "casing", d: boundary + interior }),
    svg("path", { class: "interior", d: interior }),
    svg("path", { class: "boundary", d: boundary }));
}

/** @param {Curve[]} curves */
export function showCurves(curves) {
  layer.replaceChildren(drawing(curves, pathData));
}

/**
 * Fades from the last sketch to this one, so that the curves seem to move.
 * @param {Sketch} sketch
 */
export function showSketch(sketch) {
  const last = layer.lastElementChild;
  const next = drawing(sketch.strokes.filter((stroke) => stroke.points.length > 1), (stroke) => `M${stroke.points.join(" ")}`);
  const duration = stillness.matches ? 0 : 220;
  layer.replaceChildren(...(last ? [last] : []), next);
  next.animate({ opacity: [0, 1] }, { duration, easing: "ease-out" });
  last?.animate({ opacity: [1, 0] }, { duration, easing: "ease-in", fill: "forwards" });
}
