/** Zooming and panning, by mouse, touch and keyboard. All layers of the picture move together. */
/** @import {Gesture, Point, Size} from "./types.js" */
import { arrows, button, byId, find } from "./dom.js";

const viewport = byId("viewport");
const deepestZoom = 32;
const clickSlop = 4;

let size = { width: 1, height: 1 };
/** How much larger the picture is than when it fits. */
let zoom = 1;
/** The point of the picture at the middle of the viewport. */
let centre = { x: 0.5, y: 0.5 };

/** Returns the screen's pixels to one of the picture's. */
export function scale() {
  const margin = viewport.clientWidth < 500 ? 0 : 48;
  return zoom * Math.min((viewport.clientWidth - margin) / size.width, (viewport.clientHeight - margin) / size.height);
}

/**
 * @param {{clientX: number, clientY: number}} pointer
 * @returns {Point}
 */
export function toPicture({ clientX, clientY }) {
  const box = viewport.getBoundingClientRect();
  return [centre.x + (clientX - box.left - box.width / 2) / scale(), centre.y + (clientY - box.top - box.height / 2) / scale()];
}

/** @param {Size} next */
export function setSize({ width, height }) {
  if (width === size.width && height === size.height) return;
  size = { width, height };
  fit();
}

export function fit() {
  zoom = 1;
  centre = { x: size.width / 2, y: size.height / 2 };
  update();
}

/**
 * Pans to a point, unless it is in view.
 * @param {Point} point
 */
export function reveal([x, y]) {
  if (2 * Math.abs(x - centre.x) * scale() <= viewport.clientWidth && 2 * Math.abs(y - centre.y) * scale() <= viewport.clientHeight) return;
  centre = { x, y };
  update();
}

function update() {
  const { clientWidth: width, clientHeight: height } = viewport;
  const s = scale();
  if (!(s > 0)) return; // the viewport is hidden
  centre = { x: Math.min(Math.max(centre.x, 0), size.width), y: Math.min(Math.max(centre.y, 0), size.height) };
  const [left, top] = [width / 2 - centre.x * s, height / 2 - centre.y * s];
  const properties = { "--scale": `${s}px`, "--left": `${left}px`, "--top-edge": `${top}px`, "--width": size.width, "--height": size.height };
  for (const [name, value] of Object.entries(properties)) viewport.style.setProperty(name, String(value));
  find("overlay", SVGSVGElement).setAttribute("viewBox", [-left / s, -top / s, width / s, height / s].join(" "));
  viewport.classList.toggle("magnified", s >= 3);
  button("zoom-fit").textContent = `${Math.round(100 * s)}%`;
}

/**
 * @param {number} factor
 * @param {Point} [fixed] the point of the picture that stays where it is
 */
function zoomBy(factor, [x, y] = [centre.x, centre.y]) {
  factor = Math.min(Math.max(zoom * factor, 0.5), deepestZoom) / zoom;
  zoom *= factor;
  centre = { x: x + (centre.x - x) / factor, y: y + (centre.y - y) / factor };
  update();
}

/** @param {number} dx @param {number} dy in the screen's pixels */
function panBy(dx, dy) {
  centre = { x: centre.x - dx / scale(), y: centre.y - dy / scale() };
  update();
}

/** @type {Map<number, PointerEvent>} */
const pointers = new Map();
let travelled = 0;

/** @type {Gesture | undefined} */
let gesture;
/** @type {(point: Point, target: HTMLElement) => Gesture | undefined} */
let grab = () => undefined;
/** @type {(point: Point) => void} */
let tap = () => {};
let spaceHeld = false;

/**
 * Calls back for a click on the picture that was no drag, and for Enter, which taps the middle of the view.
 * @param {typeof tap} listener
 */
export function onTap(listener) {
  tap = listener;
}

/**
 * Offers each press to a listener. If that gives a gesture, the drag is its, and does not pan.
 * @param {typeof grab} listener
 */
export function onGrab(listener) {
  grab = listener;
}

function cancelGesture() {
  if (travelled >= clickSlop) gesture?.cancel();
  gesture = undefined;
}

viewport.addEventListener("click", (event) => {
  if (event.target === viewport && travelled < clickSlop) tap(toPicture(event));
});
viewport.addEventListener("pointerdown", (event) => {
  const { target } = event;
  if (!(target instanceof HTMLElement) || (target !== viewport && !target.dataset.point) || event.button > 1) return;
  target.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, event);
  cancelGesture(); // a second finger begins a pinch
  travelled = pointers.size > 1 ? clickSlop : 0;
  if (pointers.size === 1 && event.button === 0 && !spaceHeld) gesture = grab(toPicture(event), target);
});
viewport.addEventListener("pointermove", (event) => {
  const before = pointers.get(event.pointerId);
  if (!before) return;
  pointers.set(event.pointerId, event);
  const [dx, dy] = [event.clientX - before.clientX, event.clientY - before.clientY];
  travelled += Math.hypot(dx, dy);
  if (gesture) {
    viewport.classList.add("grabbed");
    if (travelled >= clickSlop) gesture.move(toPicture(event));
    return;
  }
  panBy(dx / pointers.size, dy / pointers.size);
  const other = [...pointers.values()].find((pointer) => pointer !== event);
  if (!other) return;
  /** @param {PointerEvent} finger */
  const spread = (finger) => Math.max(1, Math.hypot(finger.clientX - other.clientX, finger.clientY - other.clientY));
  zoomBy(spread(event) / spread(before), toPicture({ clientX: (event.clientX + other.clientX) / 2, clientY: (event.clientY + other.clientY) / 2 }));
});
viewport.addEventListener("pointercancel", cancelGesture);
// A handle that is removed while it is held loses its capture on the document.
document.addEventListener("lostpointercapture", (event) => {
  if (!pointers.delete(event.pointerId)) return;
  viewport.classList.remove("grabbed");
  if (travelled >= clickSlop) gesture?.end();
  gesture = undefined;
});
document.addEventListener("keydown", (event) => {
  const undoes = (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z";
  if (!gesture || !(undoes || ["Escape", "Delete", "Backspace"].includes(event.key))) return;
  event.stopPropagation();
  cancelGesture();
  viewport.classList.remove("grabbed");
  pointers.clear();
}, { capture: true });
for (const type of ["keyup", "blur"]) window.addEventListener(type, () => (spaceHeld = false));

viewport.addEventListener("wheel", (event) => {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : 30);
  const pinch = event.ctrlKey; // as a touchpad reports it
  zoomBy(Math.exp(-pixels / (pinch ? 100 : 400)), toPicture(event));
}, { passive: false });

viewport.addEventListener("keydown", (event) => {
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
  const arrow = arrows[event.key];
  if (arrow) panBy(-40 * arrow[0], -40 * arrow[1]);
  else if (event.key === "+" || event.key === "=") zoomBy(1.5);
  else if (event.key === "-") zoomBy(1 / 1.5);
  else if (event.key === "0") fit();
  else if (event.key === " " && event.target === viewport) spaceHeld = true;
  else if (event.key === "Enter" && event.target === viewport) tap([centre.x, centre.y]);
  else return;
  event.preventDefault();
});

button("zoom-in").addEventListener("click", () => zoomBy(2));
button("zoom-out").addEventListener("click", () => zoomBy(0.5));
button("zoom-fit").addEventListener("click", fit);
new ResizeObserver(update).observe(viewport);
