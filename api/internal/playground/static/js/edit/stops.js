/** The panel of the selected curve: its colour stops, their opacity, and its blur. */
/** @import {Curve, Side, Stop} from "../types.js" */
import { arrows, byId, find, html, pin } from "../dom.js";
import { pointAt } from "./bezier.js";
import { doc, endStep, events, preview, selected, selectedCurve } from "./editor.js";
import { alphaOf, colourStop, fromHex, toHex } from "./stoplists.js";

const marker = byId("stop-marker");
const opacity = find("opacity", HTMLInputElement);
const blur = find("blur", HTMLInputElement);

/** The sigma at the slider's end, as a share of the longest side. The slider goes by its square root, since small ones matter most. */
const widestBlur = 1 / 16;

/** What a swatch stands for: one stop, or all of a side. @typedef {{side: Side, index?: number}} Choice */

/** @type {Map<HTMLInputElement, Choice>} */
const swatches = new Map();
/** The one whose opacity the slider sets. @type {Choice} */
let chosen = { side: "left", index: 0 };

/** @type {(curve: Curve, choice: Choice) => Stop | undefined} */
const firstStop = (curve, { side, index }) => curve[side]?.[index ?? 0];

/** @param {(curve: Curve) => Curve} change */
function changeCurve(change) {
  const curve = selectedCurve();
  if (curve) preview({ ...doc, curves: doc.curves.with(selected, change(curve)) });
}

/** @param {Choice} choice @param {(stop: Stop) => Stop} change */
function changeStops({ side, index }, change) {
  changeCurve((curve) => ({ ...curve, [side]: curve[side]?.map((stop, i) => ((index ?? i) === i ? change(stop) : stop)) }));
}

function rebuild() {
  const curve = selectedCurve();
  if (byId("stops").contains(document.activeElement)) byId("viewport").focus({ preventScroll: true });
  marker.hidden = true;
  opacity.disabled = blur.disabled = !curve;
  chosen = { side: "left", index: 0 };
  swatches.clear();
  if (!curve) byId("stops").replaceChildren();
  else if (!curve.right?.length) byId("stops").replaceChildren(makeSide("Both sides", "left", curve.left.length));
  else byId("stops").replaceChildren(makeSide("Left side", "left", curve.left.length), makeSide("Right side", "right", curve.right.length));
  showValues();
}

function showValues() {
  const curve = selectedCurve();
  if (!curve) return;
  for (const [swatch, choice] of swatches) {
    const stop = firstStop(curve, choice);
    if (!stop) continue; // a drag under way may have changed their number
    if (swatch.value !== toHex(stop.slice(1))) swatch.value = toHex(stop.slice(1));
    swatch.style.setProperty("--alpha", String(alphaOf(stop) / 255));
    swatch.classList.toggle("chosen", choice.side === chosen.side && choice.index === chosen.index);
  }
  opacity.valueAsNumber = (100 * alphaOf(firstStop(curve, chosen) ?? [])) / 255;
  byId("opacity-name").textContent = chosen.index === undefined ? "Side’s opacity" : "Stop’s opacity";
  byId("opacity-value").textContent = `${opacity.value}%`;
  const sigma = (curve.blur ?? []).reduce((sum, stop, _, all) => sum + stop[1] / all.length, 0);
  blur.valueAsNumber = 100 * Math.sqrt(sigma / widestBlur / Math.max(doc.width, doc.height));
  byId("blur-value").textContent = blur.ariaValueText = `${Number(sigma.toPrecision(2))} px`;
}

/** @param {string} name @param {Side} side @param {number} count */
function makeSide(name, side, count) {
  /** @type {HTMLInputElement[]} */
  const row = Array.from({ length: count }, (_, index) => {
    const swatch = makeSwatch(`${name}, stop ${index + 1} of ${count}`, { side, index });
    for (const type of ["pointerenter", "focus", "input"]) swatch.addEventListener(type, () => mark({ side, index }));
    for (const type of ["pointerleave", "blur"]) swatch.addEventListener(type, () => (marker.hidden = true));
    // Only one swatch of a side is a tab stop. The arrow keys lead to the others.
    swatch.tabIndex = index ? -1 : 0;
    swatch.addEventListener("focus", () => row.forEach((other) => (other.tabIndex = other === swatch ? 0 : -1)));
    swatch.addEventListener("keydown", (event) => row[index + (arrows[event.key]?.[0] ?? 0)]?.focus());
    return swatch;
  });
  return html("fieldset", { ariaLabel: name },
    html("div", { className: "heading quiet" }, name, html("label", {}, "All stops", makeSwatch(`${name}, all stops`, { side }))),
    html("div", { className: "swatches" }, ...row));
}

/** @param {string} label @param {Choice} choice */
function makeSwatch(label, choice) {
  const swatch = html("input", { type: "color", ariaLabel: label });
  swatches.set(swatch, choice);
  for (const type of ["focus", "click"]) swatch.addEventListener(type, () => ((chosen = choice), showValues())); // Safari gives it no focus
  // A stop keeps its alpha, unless that would hide the new colour.
  swatch.addEventListener("input", () => changeStops(choice, (stop) => colourStop(stop[0], fromHex(swatch.value), alphaOf(stop) || 255)));
  swatch.addEventListener("change", endStep);
  return swatch;
}

/** Shows where on the picture a stop lies. @param {Choice} choice */
function mark(choice) {
  const curve = selectedCurve();
  const stop = curve && firstStop(curve, choice);
  if (!stop) return;
  pin(marker, pointAt(curve, stop[0]));
  marker.style.background = toHex(stop.slice(1));
  marker.hidden = false;
}

opacity.addEventListener("input", () => changeStops(chosen, (stop) => colourStop(stop[0], stop.slice(1, 4), 2.55 * opacity.valueAsNumber)));
blur.addEventListener("input", () => {
  const sigma = Number(((blur.valueAsNumber / 100) ** 2 * widestBlur * Math.max(doc.width, doc.height)).toPrecision(4));
  changeCurve((curve) => ({ ...curve, blur: sigma ? [[0, sigma]] : undefined }));
});
for (const slider of [opacity, blur]) slider.addEventListener("change", endStep);
events.addEventListener("reset", rebuild);
events.addEventListener("change", showValues);
