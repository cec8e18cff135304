/** The colour stops of the selected curve. */
/** @import {Curve, Stop} from "./types.js" */
import { pointAt } from "./bezier.js";
import { arrows, byId, html, pin } from "./dom.js";

const marker = byId("stop-marker");

/** @param {Stop} stop */
const toHex = (stop) => "#" + stop.slice(1, 4).map((level) => Math.round(level).toString(16).padStart(2, "0")).join("");

/**
 * A stop keeps its alpha, unless that would hide the new colour.
 * @param {Stop} stop
 * @param {string} hex
 */
function paint(stop, hex) {
  stop.splice(1, stop[4] === 0 ? 4 : 3, ...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
}

/**
 * @param {Curve | undefined} curve
 * @param {(change: () => void, finished: boolean) => void} edit makes a change
 */
export function showStops(curve, edit) {
  marker.hidden = true;
  if (!curve) byId("stops").replaceChildren();
  else if (!curve.right?.length) byId("stops").replaceChildren(makeSide("Both sides", curve, curve.left, edit));
  else byId("stops").replaceChildren(makeSide("Left side", curve, curve.left, edit), makeSide("Right side", curve, curve.right, edit));
}

/**
 * @param {string} name
 * @param {Curve} curve
 * @param {Stop[]} stops
 * @param {(change: () => void, finished: boolean) => void} edit
 */
function makeSide(name, curve, stops, edit) {
  /** @param {string} label @param {Stop[]} painted */
  const makeSwatch = (label, painted) => {
    const swatch = html("input", { type: "color", value: toHex(painted[0]), ariaLabel: `${name}, ${label}` });
    swatch.addEventListener("input", () => {
      edit(() => painted.forEach((stop) => paint(stop, swatch.value)), true);
      swatches.forEach((other, i) => (other.value = toHex(stops[i])));
    });
    return swatch;
  };
  /** @type {HTMLInputElement[]} */
  const swatches = stops.map((stop, i) => {
    const swatch = makeSwatch(`stop ${i + 1} of ${stops.length}`, [stop]);
    for (const type of ["pointerenter", "focus", "input"]) swatch.addEventListener(type, () => mark(curve, stop));
    for (const type of ["pointerleave", "blur"]) swatch.addEventListener(type, () => (marker.hidden = true));
    // Only one swatch of a side is a tab stop. The arrow keys lead to the others.
    swatch.tabIndex = i ? -1 : 0;
    swatch.addEventListener("focus", () => swatches.forEach((other) => (other.tabIndex = other === swatch ? 0 : -1)));
    swatch.addEventListener("keydown", (event) => swatches[i + (arrows[event.key]?.[0] ?? 0)]?.focus());
    return swatch;
  });
  return html("fieldset", { ariaLabel: name },
    html("div", { className: "heading quiet" }, name, html("label", {}, "Paint all", makeSwatch("paint all stops", stops))),
    html("div", { className: "swatches" }, ...swatches));
}

/**
 * Shows where on the picture a stop lies.
 * @param {Curve} curve
 * @param {Stop} stop
 */
function mark(curve, stop) {
  pin(marker, pointAt(curve, stop[0]));
  marker.style.background = toHex(stop);
  marker.hidden = false;
}
