/** The handles on the selected curve, and moving them by keyboard. A pointer finds one by its data-point. */
/** @import {Drag, Point} from "../types.js" */
import { reveal, scale } from "../camera.js";
import { arrows, byId, html, pin } from "../dom.js";
import { distance, plus } from "./bezier.js";
import { nudge } from "./editor.js";

const layer = byId("handles");
const handles = /** @type {HTMLCollectionOf<HTMLElement>} */ (layer.children);

/** @type {Point[]} */
let places = [];
/** @type {(index: number, place: Point) => Drag} */
let dragOf;
/** Only one handle is a tab stop, since a curve can have hundreds. */
let current = 0;

/**
 * Reuses the handles that there are, so that one which is held or has the focus goes on.
 * @param {Point[]} next
 * @param {typeof dragOf} drag starts to drag a handle
 */
export function showHandles(next, drag) {
  const hadFocus = layer.contains(document.activeElement);
  places = next;
  dragOf = drag;
  while (handles.length > places.length) layer.lastElementChild?.remove();
  while (handles.length < places.length) layer.append(makeHandle(handles.length));
  current = Math.max(Math.min(current, places.length - 1), 0);
  for (const [i, place] of places.entries()) {
    pin(handles[i], place);
    Object.assign(handles[i], { tabIndex: i === current ? 0 : -1, ariaLabel: `Point ${i + 1} of ${places.length}` });
  }
  if (hadFocus && !layer.contains(document.activeElement)) (handles[current] ?? byId("viewport")).focus({ preventScroll: true });
}

/** @param {number} index */
function makeHandle(index) {
  const handle = html("button", { className: index % 3 ? "" : "anchor" });
  handle.dataset.point = String(index);
  handle.addEventListener("focus", () => {
    handles[current].tabIndex = -1;
    handle.tabIndex = 0;
    current = index;
    reveal(places[index]);
  });
  handle.addEventListener("keydown", (event) => {
    const arrow = arrows[event.key];
    const neighbour = { "[": -1, PageUp: -1, "]": 1, PageDown: 1 }[event.key];
    if (arrow) push(index, plus([0, 0], arrow, (event.shiftKey ? 20 : 2) / scale()));
    else if (neighbour) handles[(index + neighbour + places.length) % places.length].focus();
    else return;
    event.preventDefault();
  });
  return handle;
}

/** @param {number} index @param {Point} by */
function push(index, by) {
  const count = places.length;
  const target = plus(places[index], by);
  nudge(dragOf(index, places[index])(by));
  // Bending may add nodes, and with them handles.
  if (places.length !== count) handles[places.reduce((best, place, i) => (distance(place, target) < distance(places[best], target) ? i : best), 0)].focus();
}
