/** Choosing a component, and a new colour for it. */
/** @import {CurveDocument, Point, Stretch} from "../types.js" */
import { byId, find } from "../dom.js";
import { resultColours } from "../layers.js";
import { flatten, pointAt, unitOf } from "./bezier.js";
import { partition } from "./components.js";
import { doc, endStep, events, preview } from "./editor.js";
import { backing, meanColour, repainted, shading } from "./recolour.js";
import { fromHex, toHex } from "./stoplists.js";

const swatch = find("fill", HTMLInputElement);
const alike = find("alike", HTMLInputElement);
const border = find("component", SVGPathElement);

/** An alpha, of 255, below which the user has clicked on nothing. */
const clear = 8;
/** Components whose mean colours differ by no more levels than this are of the same colour. */
const sameLevels = 10;

/** Where the user clicked. @type {Point | undefined} */
let clicked;

/**
 * Each new colour starts from the document as it was, so that trying black loses no shading.
 * @type {((colour: number[]) => CurveDocument) | undefined}
 */
let recoloured;

/** @param {Point} point */
export function chooseComponent(point) {
  endStep();
  const [x, y] = point;
  if (x < 0 || y < 0 || x > doc.width || y > doc.height) return dropComponent();
  clicked = point;
  const before = doc;
  const { componentAt, stretches } = partition(doc);
  /** @type {Map<number, Stretch[]>} */
  const components = new Map(stretches.map(({ component }) => [component, []]));
  for (const stretch of stretches) components.get(stretch.component)?.push(stretch);
  components.delete(componentAt([-1, -1]));
  const own = components.get(componentAt(point)) ?? [];
  const mean = meanColour(doc, own);
  /** @param {Stretch[]} other */
  const isAlike = (other) => meanColour(doc, other).every((level, k) => Math.abs(level - mean[k]) <= sameLevels);
  const facing = alike.checked ? [...components.values()].filter(isAlike).flat() : own;
  const isClear = resultColours(doc)(point)[3] < clear;
  recoloured = (colour) => repainted(before, facing, isClear ? backing(colour) : shading(mean, colour));
  swatch.value = toHex(mean);
  swatch.style.setProperty("--alpha", isClear ? "0" : "1");
  swatch.disabled = false;
  byId("fill-name").textContent = "Colour of this part";
  border.setAttribute("d", facing.filter(({ curve }) => doc.curves[curve].kind !== "interior").map(traced).join(""));
}

function dropComponent() {
  recoloured = clicked = undefined;
  swatch.style.setProperty("--alpha", "0");
  swatch.disabled = true;
  byId("fill-name").textContent = "No part is chosen";
  border.removeAttribute("d");
}

/** @param {Stretch} stretch */
function traced({ curve: index, from, to }) {
  const curve = doc.curves[index];
  const between = flatten(curve, 0.05 * unitOf(doc)).filter(({ t }) => t > from && t < to).map(({ point }) => point);
  return `M${[pointAt(curve, from), ...between, pointAt(curve, to)].join(" ")}`;
}

swatch.addEventListener("input", () => {
  swatch.style.setProperty("--alpha", "1");
  if (recoloured) preview(recoloured(fromHex(swatch.value)));
});
swatch.addEventListener("change", endStep);
alike.addEventListener("change", () => clicked && chooseComponent(clicked));
events.addEventListener("reset", dropComponent);
