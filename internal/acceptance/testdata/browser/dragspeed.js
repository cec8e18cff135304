/** Counts the pictures that reach the screen while an outline is dragged. web_test.go runs this as a benchmark. */
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { button, pick, screenOf, statusSays, visit } from "./visit.js";

const seconds = 8;

/** @type {import("../../../../api/internal/playground/static/js/types.js").CurveDocument} */
const doc = JSON.parse(readFileSync(process.env.DOCUMENT ?? "", "utf8"));
for (let y = 20; doc.curves.length < 250; y += 20) doc.curves.push({ kind: "interior", points: [[20, y], [40, y + 9], [60, y - 9], [80, y]], left: [[0, 160, 160, 170]] });

visit("dragging", {}, async (page) => {
  await pick(page, "knot.json", Buffer.from(JSON.stringify(doc)));
  await statusSays(page, "Done");
  await button(page, "Edit").click();
  const [outline] = doc.curves.filter(({ kind }) => kind === "boundary").sort((a, b) => b.points.length - a.points.length);
  const [x, y] = (await screenOf(page, doc.width))(outline.points[3]);
  await page.mouse.move(x, y);
  await page.mouse.down();
  const counted = page.evaluate(async (seconds) => {
    const shown = new Set();
    for (const end = performance.now() + 1000 * seconds; performance.now() < end; await new Promise(requestAnimationFrame)) {
      shown.add(document.querySelector("#result-image")?.getAttribute("src"));
    }
    return shown.size - 1;
  }, seconds);
  for (const start = Date.now(); Date.now() - start < 1000 * seconds; await sleep(8)) {
    const turn = (Date.now() - start) / 300;
    await page.mouse.move(x + 40 * Math.sin(turn), y + 40 * (1 - Math.cos(turn)));
  }
  const count = await counted;
  await page.mouse.up();
  await statusSays(page, "Redrawn");
  assert(count > 0);
  writeFileSync("rate", String(count / seconds));
});
