/** The slider between the input and the result. */
import { arrows, byId } from "./dom.js";

const viewport = byId("viewport");
const divider = byId("divider");

/** @param {number} percent */
function moveTo(percent) {
  percent = Math.min(Math.max(percent, 0), 100);
  divider.ariaValueNow = String(Math.round(percent));
  viewport.style.setProperty("--split", `${percent}%`);
}

divider.addEventListener("pointerdown", (event) => divider.setPointerCapture(event.pointerId));
divider.addEventListener("pointermove", (event) => {
  const box = viewport.getBoundingClientRect();
  if (divider.hasPointerCapture(event.pointerId)) moveTo((100 * (event.clientX - box.left)) / box.width);
});
divider.addEventListener("keydown", (event) => {
  const arrow = arrows[event.key];
  if (arrow) moveTo(Number(divider.ariaValueNow) + 5 * (arrow[0] - arrow[1]));
  else if (event.key === "Home") moveTo(0);
  else if (event.key === "End") moveTo(100);
  else return;
  event.preventDefault();
});
