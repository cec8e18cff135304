/** The control points of the selected curve, which a pointer or the keyboard can move. */
/** @import {Curve, Point} from "./types.js" */
import { attachedPoints, pathData } from "./bezier.js";
import { reveal, scale, toPicture } from "./camera.js";
import { arrows, byId, find, html, pin } from "./dom.js";

const layer = byId("handles");

/**
 * @param {Curve[]} curves
 * @param {Curve | undefined} curve the selected one
 * @param {(change: () => void, finished: boolean) => void} edit makes a change
 */
export function showHandles(curves, curve, edit) {
  layer.replaceChildren(...(curve?.points.map((_, index) => makeHandle(curves, curve, index, edit)) ?? []));
  placeHandles(curve);
}

/** @param {Curve | undefined} curve */
export function placeHandles(curve) {
  const points = curve?.points ?? [];
  points.forEach((point, i) => pin(/** @type {HTMLElement} */ (layer.children[i]), point));
  find("selection", SVGPathElement).setAttribute("d", curve ? pathData(curve) : "");
  find("tangents", SVGPathElement).setAttribute("d", points.map((point, i) => (i % 3 ? `M${point} ${points[i % 3 === 1 ? i - 1 : i + 1]}` : "")).join(""));
}

/**
 * @param {Curve[]} curves
 * @param {Curve} curve
 * @param {number} index
 * @param {(change: () => void, finished: boolean) => void} edit
 */
function makeHandle(curves, curve, index, edit) {
  const point = curve.points[index];
  const handle = html("button", { className: index % 3 ? "" : "anchor", tabIndex: index ? -1 : 0, ariaLabel: `Point ${index + 1} of ${curve.points.length}` });
  /** @type {{points: Point[], grip: Point, moved: boolean} | undefined} */
  let drag;

  handle.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const [x, y] = toPicture(event);
    drag = { points: attachedPoints(curves, curve, index), grip: [x - point[0], y - point[1]], moved: false };
    handle.setPointerCapture(event.pointerId);
  });
  handle.addEventListener("pointermove", (event) => {
    if (!drag) return;
    const { points, grip } = drag;
    const [x, y] = toPicture(event);
    const [dx, dy] = [x - grip[0] - point[0], y - grip[1] - point[1]];
    drag.moved ||= Math.hypot(dx, dy) * scale() > 2;
    if (drag.moved) edit(() => shift(points, dx, dy), false);
  });
  handle.addEventListener("lostpointercapture", () => {
    if (drag?.moved) edit(() => {}, true);
    drag = undefined;
  });

  // Only one handle is a tab stop, since a curve can have hundreds.
  handle.addEventListener("focus", () => {
    for (const other of layer.querySelectorAll("button")) other.tabIndex = other === handle ? 0 : -1;
    if (!drag) reveal(point);
  });
  handle.addEventListener("keydown", (event) => {
    const arrow = arrows[event.key];
    const neighbour = { "[": -1, PageUp: -1, "]": 1, PageDown: 1 }[event.key];
    const step = (event.shiftKey ? 20 : 2) / scale();
    if (arrow) edit(() => shift(attachedPoints(curves, curve, index), step * arrow[0], step * arrow[1]), true);
    else if (neighbour) [...layer.querySelectorAll("button")].at((index + neighbour) % curve.points.length)?.focus();
    else return;
    event.preventDefault();
  });
  return handle;
}

/** @param {Point[]} points @param {number} dx @param {number} dy */
function shift(points, dx, dy) {
  for (const point of points) {
    point[0] = Number((point[0] + dx).toFixed(3));
    point[1] = Number((point[1] + dy).toFixed(3));
  }
}
