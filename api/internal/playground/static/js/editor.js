/** Editing a curve document: choosing a curve, changing it, and undoing. */
/** @import {Curve, CurveDocument} from "./types.js" */
import { distance, nearestCurve } from "./bezier.js";
import { onTap, reveal, scale } from "./camera.js";
import { button, byId } from "./dom.js";
import { placeHandles, showHandles } from "./handles.js";
import { onEditing } from "./layers.js";
import { showCurves } from "./overlay.js";
import { showStops } from "./stops.js";

/** Changes closer together than this, in milliseconds, are one step to redraw and to undo. */
const pause = 250;
const tapReach = 16;

/** @type {CurveDocument} */
let doc = { width: 1, height: 1, curves: [] };
let selected = -1;
let editing = false;
/** The document after each step, as JSON. @type {string[]} */
let steps = [];
let timer = 0;
/** @type {(json: string) => void} */
let changed = () => {};

/**
 * @param {string} json a curve document
 * @param {(json: string) => void} listener gets the document after each step
 */
export function loadDocument(json, listener) {
  closeDocument();
  [doc, steps, changed] = [JSON.parse(json), [json], listener];
  showCurves(doc.curves);
  select(longestCurve());
}

export function closeDocument() {
  clearTimeout(timer);
  [timer, steps, doc] = [0, [], { ...doc, curves: [] }];
  select(-1);
}

function longestCurve() {
  /** @param {Curve} curve */
  const length = ({ kind, points }) => (kind === "frame" ? 0 : points.slice(1).reduce((sum, point, i) => sum + distance(point, points[i]), 0));
  const lengths = doc.curves.map(length);
  return lengths.indexOf(lengths.reduce((a, b) => Math.max(a, b), 0));
}

/** @param {number} index */
function select(index) {
  selected = Math.min(index, doc.curves.length - 1);
  const curve = editing ? doc.curves[selected] : undefined;
  const kind = { frame: "Frame", boundary: "Edge", interior: "Shading" }[curve?.kind ?? "boundary"];
  byId("curve-name").textContent = curve ? `${selected + 1} of ${doc.curves.length} · ${kind}` : "No curves";
  button("delete-curve").disabled = doc.curves.length < 2;
  button("undo").disabled = steps.length < 2 && !timer;
  showHandles(doc.curves, curve, edit);
  showStops(curve, edit);
}

/**
 * @param {() => void} change
 * @param {boolean} finished false in the middle of a drag
 */
function edit(change, finished) {
  change();
  showCurves(doc.curves);
  placeHandles(doc.curves[selected]);
  button("undo").disabled = false;
  clearTimeout(timer);
  timer = finished ? window.setTimeout(endStep, pause) : 0;
}

/** Hands on a change that is waiting for a pause. */
export function endStep() {
  if (!timer) return;
  clearTimeout(timer);
  timer = 0;
  steps.push(JSON.stringify(doc));
  changed(steps[steps.length - 1]);
}

function undo() {
  if (!timer && steps.length < 2) return;
  if (!timer) steps.pop();
  clearTimeout(timer);
  timer = 0;
  const hadFocus = document.activeElement?.closest("#handles, #stops");
  doc = JSON.parse(steps[steps.length - 1]);
  showCurves(doc.curves);
  select(selected);
  if (hadFocus) byId("viewport").focus({ preventScroll: true });
  changed(steps[steps.length - 1]);
}

/** @param {number} by */
function selectNeighbour(by) {
  if (doc.curves.length === 0) return;
  select((selected + by + doc.curves.length) % doc.curves.length);
  reveal(doc.curves[selected].points[0]);
}

onEditing((now) => {
  editing = now;
  byId("editor").hidden = !editing;
  select(selected);
});
onTap((point) => {
  const nearest = editing ? nearestCurve(doc.curves, point, tapReach / scale()) : -1;
  if (nearest >= 0) select(nearest);
});
button("previous-curve").addEventListener("click", () => selectNeighbour(-1));
button("next-curve").addEventListener("click", () => selectNeighbour(1));
button("delete-curve").addEventListener("click", () => edit(() => (doc.curves.splice(selected, 1), select(selected)), true));
button("undo").addEventListener("click", undo);
document.addEventListener("keydown", (event) => {
  const typing = event.target instanceof HTMLInputElement && event.target.type !== "color";
  if (editing && !typing && (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key === "z") {
    event.preventDefault();
    undo();
  }
});
