/** The editor's tools: what a press, a drag or a tap on the picture does. */
/** @import {Curve, Drag, Gesture, Point} from "../types.js" */
import { onGrab, onTap, scale, toPicture } from "../camera.js";
import { all, byId, find, pin } from "../dom.js";
import { resultColours } from "../layers.js";
import { bend } from "./bend.js";
import { distance, lengthOf, minus, nearest, pathData, pointAt, segmentCount } from "./bezier.js";
import { cancelStep, doc, editing, endStep, events, preview, select, selected, selectedCurve } from "./editor.js";
import { chooseComponent } from "./fill.js";
import { withShape, withStroke } from "./freehand.js";
import { showHandles } from "./handles.js";
import { moveCurve, movePoint } from "./move.js";
import { fromHex } from "./stoplists.js";
import "./stops.js";

const viewport = byId("viewport");
const ring = byId("ring");
const radius = find("radius", HTMLInputElement);
const pen = find("pen", HTMLInputElement);

/** In the screen's pixels: how near a press must be to a curve, and how far a hand shakes. */
const reach = matchMedia("(pointer: coarse)").matches ? 18 : 10;
const shake = 1.5;

let tool = "bend";

/** @param {string} name */
function choose(name) {
  tool = viewport.dataset.tool = name;
  for (const choice of all("button[data-tool]")) choice.ariaPressed = String(choice.dataset.tool === tool);
  for (const part of all("[data-tools]")) part.hidden = !part.dataset.tools?.split(" ").includes(tool);
  finish();
}

function finish() {
  endStep();
  select(selected);
}

/** @param {Point} point */
const curveAt = (point) => nearest(doc.curves, point, reach / scale(), ({ kind }) => kind !== "frame");

/** Starts to drag the selected curve by one of its places. @param {Point} place */
const dragOf = (place) => (tool === "move" ? moveCurve(doc, selected) : bend(doc, place, radius.valueAsNumber / scale()));

/** @param {Drag} drag @param {Point} start @returns {Gesture} */
const dragging = (drag, start) => {
  // Bending at every move of the pointer would take a core from the pictures, of which far fewer are drawn.
  const pause = 40; // milliseconds
  /** @type {Point | undefined} */
  let waiting;
  let timer = 0;
  const catchUp = () => {
    clearTimeout(timer);
    timer = waiting ? window.setTimeout(catchUp, pause) : 0;
    if (waiting) preview(drag(minus(waiting, start)));
    waiting = undefined;
  };
  return {
    move(point) {
      waiting = point;
      if (!timer) catchUp();
    },
    end() {
      catchUp();
      finish();
    },
    cancel() {
      waiting = undefined;
      cancelStep();
    },
  };
};

/** @param {Point} start @returns {Gesture} */
function drawing(start) {
  const before = doc;
  const pictureAt = resultColours(doc);
  const trail = [start];
  return {
    move(point) {
      trail.push(point);
      const closes = distance(point, start) * scale() < reach && lengthOf(trail) * scale() > 6 * reach;
      const colour = fromHex(pen.value);
      preview(closes ? withShape(before, trail, shake / scale(), colour, pictureAt) : withStroke(before, trail, shake / scale(), colour));
      if (trail.length === 2) select(before.curves.length);
    },
    end: finish,
    cancel: cancelStep,
  };
}

onGrab((point, target) => {
  if (!editing || tool === "colour") return undefined;
  endStep();
  if (tool === "draw") return drawing(point);
  if (target.dataset.point) return dragging(movePoint(doc, selected, Number(target.dataset.point)), point);
  const place = tool === "points" ? undefined : curveAt(point);
  if (!place) return undefined;
  select(place.index);
  return dragging(dragOf(place.point), point);
});

onTap((point) => {
  if (editing && tool === "colour") return chooseComponent(point);
  const place = editing ? curveAt(point) : undefined;
  if (place) select(place.index);
});

/** Points have a handle each. Bending and moving have theirs along the curve, for the keyboard alone. */
function updateHandles() {
  const curve = tool === "colour" ? undefined : selectedCurve();
  const points = tool === "points" ? (curve?.points ?? []) : [];
  find("selection", SVGPathElement).setAttribute("d", curve ? pathData(curve) : "");
  find("tangents", SVGPathElement).setAttribute("d", points.map((point, i) => (i % 3 ? `M${point} ${points[i % 3 === 1 ? i - 1 : i + 1]}` : "")).join(""));
  if (tool !== "points" && viewport.classList.contains("grabbed")) showHandles([], () => () => doc);
  else if (curve && (tool === "bend" || tool === "move")) showHandles(gripsOf(curve), (_, place) => dragOf(place));
  else showHandles(points, (index) => movePoint(doc, selected, index));
}

/** Returns the nodes and the segments' middles. @param {Curve} curve */
const gripsOf = (curve) => Array.from({ length: 2 * segmentCount(curve) + 1 }, (_, i) => pointAt(curve, i / 2));

/** @param {Point} point */
function showRing(point) {
  pin(ring, point);
  ring.style.width = ring.style.height = `${2 * radius.valueAsNumber}px`;
}

viewport.addEventListener("pointermove", (event) => {
  if (!editing) return;
  const point = toPicture(event);
  showRing(point);
  if (event.buttons === 0) viewport.classList.toggle("over-curve", Boolean(curveAt(point)));
});
radius.valueAsNumber = Math.min(radius.valueAsNumber, window.innerWidth / 6);
radius.addEventListener("input", () => {
  const { left, top, width, height } = viewport.getBoundingClientRect();
  showRing(toPicture({ clientX: left + width / 2, clientY: top + height / 2 }));
  ring.animate({ opacity: [1, 1, 0] }, 1200);
});
events.addEventListener("change", updateHandles);
events.addEventListener("reset", updateHandles);
for (const choice of all("button[data-tool]")) choice.addEventListener("click", () => choose(choice.dataset.tool ?? ""));
choose(tool);
