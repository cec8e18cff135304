/** Editing a curve document: the selected curve, the change under way, and undoing. Documents are never changed in place. */
/** @import {Curve, CurveDocument} from "../types.js" */
/** @import {History} from "./history.js" */
import { reveal } from "../camera.js";
import { button, byId } from "../dom.js";
import { onEditing } from "../layers.js";
import { showCurves } from "../overlay.js";
import { lengthOf } from "./bezier.js";

/** Key presses closer together than this, in milliseconds, are one step to undo. */
const pause = 300;

/** @type {CurveDocument} */
export let doc = { width: 1, height: 1, curves: [] };
export let selected = -1;
export let editing = false;
/** @type {History | undefined} */
let history;
let underWay = false;
let timer = 0;
/** @type {(doc: CurveDocument, finished: boolean) => void} */
let changed = () => {};

/**
 * Tells the editor's panels of a "change" of the document, and of a "reset" when the selection is another, or
 * the document is one that no panel made.
 */
export const events = new EventTarget();

/**
 * @param {History} steps
 * @param {typeof changed} listener gets each new document, and again when it has become a step
 */
export function loadDocument(steps, listener) {
  closeDocument();
  history = steps;
  changed = listener;
  doc = steps.current;
  showCurves(doc.curves);
  const lengths = doc.curves.map(({ kind, points }) => (kind === "frame" ? 0 : lengthOf(points)));
  select(lengths.indexOf(lengths.reduce((a, b) => Math.max(a, b), 0)));
}

export function closeDocument() {
  endStep();
  history = undefined;
  doc = { ...doc, curves: [] };
  select(-1);
}

/** @returns {Curve | undefined} */
export const selectedCurve = () => (editing ? doc.curves[selected] : undefined);

/** @param {number} index */
export function select(index) {
  selected = Math.min(Math.max(index, 0), doc.curves.length - 1);
  const curve = selectedCurve();
  const kind = { frame: "Frame", boundary: "Edge", interior: "Shading" }[curve?.kind ?? "boundary"];
  byId("curve-name").textContent = curve ? `${selected + 1} of ${doc.curves.length} · ${kind}` : "No curves";
  updateButtons();
  events.dispatchEvent(new Event("reset"));
}

function updateButtons() {
  button("undo").disabled = !underWay && !history?.canGo(-1);
  button("redo").disabled = underWay || !history?.canGo(1);
  button("revert").disabled = !history || doc === history.original;
  button("delete-curve").disabled = doc.curves.length === 0;
}

/**
 * Shows a change that is under way.
 * @param {CurveDocument} next
 */
export function preview(next) {
  if (!history) return;
  clearTimeout(timer);
  doc = next;
  underWay = true;
  updateButtons();
  events.dispatchEvent(new Event("change"));
  changed(doc, false);
}

/** Shows a change that becomes a step unless another follows soon. @param {CurveDocument} next */
export function nudge(next) {
  preview(next);
  showCurves(doc.curves);
  timer = window.setTimeout(endStep, pause);
}

/** Makes a step of the change under way. */
export function endStep() {
  clearTimeout(timer);
  if (!underWay) return;
  underWay = false;
  history?.add(doc);
  showCurves(doc.curves);
  updateButtons();
  changed(doc, true);
}

/** Makes one whole step, in place of any change under way. @param {CurveDocument} next */
function replace(next) {
  preview(next);
  endStep();
  select(selected);
}

/** Drops the change under way. */
export function cancelStep() {
  if (history) replace(history.current);
}

/** @param {number} by -1 to undo, 1 to redo */
function go(by) {
  endStep();
  if (!history?.canGo(by)) return;
  history.go(by);
  replace(history.current);
}

function deleteCurve() {
  endStep();
  if (selectedCurve()) replace({ ...doc, curves: doc.curves.toSpliced(selected, 1) });
}

function revert() {
  endStep();
  if (history) replace(history.original);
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
button("previous-curve").addEventListener("click", () => selectNeighbour(-1));
button("next-curve").addEventListener("click", () => selectNeighbour(1));
button("delete-curve").addEventListener("click", deleteCurve);
button("undo").addEventListener("click", () => go(-1));
button("redo").addEventListener("click", () => go(1));
button("revert").addEventListener("click", revert);
document.addEventListener("keydown", (event) => {
  const typing = event.target instanceof HTMLInputElement && ["number", "password"].includes(event.target.type);
  if (!editing || typing) return;
  const key = event.key.toLowerCase();
  const command = event.ctrlKey || event.metaKey;
  if (command && key === "z") go(event.shiftKey ? 1 : -1);
  else if (command && key === "y") go(1);
  else if ((key === "delete" || key === "backspace") && !byId("curve-panel").hidden) deleteCurve();
  else return;
  event.preventDefault();
});
