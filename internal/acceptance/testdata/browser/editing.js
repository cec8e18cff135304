/** The playground's editor, judged by the pixels of what it saves. web_test.go runs this against the built program. */
/** @import {Page} from "playwright-core" */
/** @import {Curve, CurveDocument, Point} from "../../../../api/internal/playground/static/js/types.js" */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import sharp from "sharp";
import { button, download, meanColour, pick, redrawn, savedDocument, screenOf, statusSays, visit } from "./visit.js";

/** @type {(x: number, y: number, r: number) => Point[]} */
const circle = (x, y, r) => [[1, 0], [1, 0.55], [0.55, 1], [0, 1], [-0.55, 1], [-1, 0.55], [-1, 0], [-1, -0.55], [-0.55, -1], [0, -1], [0.55, -1], [1, -0.55], [1, 0]].map(([u, v]) => [x + r * u, y + r * v]);

/** @type {(a: Point, b: Point) => Point[]} */
const line = (a, b) => [0, 1, 2, 3].map((i) => [a[0] + (i * (b[0] - a[0])) / 3, a[1] + (i * (b[1] - a[1])) / 3]);

/**
 * A shaded ball that a horizon runs behind. The horizon ends in the middle of segments, and the ball's outer side and
 * the frame each face both the sky and the ground. A spot lies in the ball, and a flag of the spot's colour in the sky.
 * @type {CurveDocument}
 */
const scene = {
  ...{ format: "diffusion-curves", version: 1 }, width: 200, height: 200,
  curves: [
    { kind: "frame", points: [...line([0, 0], [200, 0]), ...line([200, 0], [200, 200]).slice(1), ...line([200, 200], [0, 200]).slice(1), ...line([0, 200], [0, 0]).slice(1)],
      left: [[1.6768, 200, 220, 255], [1.6768, 90, 140, 60], [3.3232, 40, 90, 30], [3.3232, 200, 220, 255]] },
    { points: circle(100, 100, 50), left: [[0.5, 200, 220, 255], [0.5, 70, 120, 50], [1.5, 70, 120, 50], [1.5, 200, 220, 255]], right: [[0, 150, 20, 20], [2.5, 240, 60, 50], [4, 150, 20, 20]] },
    { points: line([0, 135.36], [64.69, 135.36]), left: [[0, 200, 220, 255]], right: [[0, 40, 90, 30], [1, 70, 120, 50]] },
    { points: line([135.31, 135.36], [200, 135.36]), left: [[0, 200, 220, 255]], right: [[0, 70, 120, 50], [1, 90, 140, 60]] },
    { kind: "interior", points: circle(85, 80, 8), left: [[0, 255, 190, 180]] },
    { points: circle(115, 115, 8), left: [[0, 180, 30, 30]], right: [[0, 250, 220, 0]] },
    { points: circle(30, 30, 10), left: [[0, 200, 220, 255]], right: [[0, 250, 220, 0]] },
  ],
};

/** @param {Page} page @param {string} tool */
async function editScene(page, tool) {
  await pick(page, "scene.json", Buffer.from(JSON.stringify(scene)));
  await statusSays(page, "Done");
  await button(page, "Edit").click();
  await button(page, tool).click();
  return screenOf(page, scene.width);
}

/** Returns the saved PNG as a function from a pixel to its red, green and blue. @param {Page} page */
async function savedPixels(page) {
  const { data, info } = await sharp((await download(page, "PNG")).data).removeAlpha().raw().toBuffer({ resolveWithObject: true });
  return (/** @type {number} */ x, /** @type {number} */ y) => [...data.subarray(3 * (y * info.width + x), 3 * (y * info.width + x) + 3)];
}

/** @type {(a: number[], b: number[]) => number} */
const apart = (a, b) => Math.max(...a.map((level, k) => Math.abs(level - b[k])));

/** @param {Page} page @param {[number, number][]} places on the screen */
async function press(page, places) {
  await page.mouse.move(...places[0]);
  await page.mouse.down();
  for (const place of places.slice(1)) await page.mouse.move(...place, { steps: 2 });
}

/** @param {Page} page @param {[number, number][]} places */
const stroke = (page, places) => redrawn(page, () => press(page, places).then(() => page.mouse.up()));

/**
 * Returns which pixels lie inside any of the closed curves or within a pixel and a half of one, by another renderer.
 * @param {Curve[]} curves @param {number} size
 */
async function covered(curves, size) {
  const paths = curves.map(({ points }) => `<path stroke="#000" stroke-width="3" stroke-linejoin="round" d="M${points[0]}C${points.slice(1).join(" ")}"/>`);
  const mask = await sharp(Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" width="${size}" height="${size}">${paths.join("")}</svg>`)).extractChannel("alpha").raw().toBuffer();
  return (/** @type {number} */ x, /** @type {number} */ y) => mask[y * size + x] > 0;
}

/** @param {number} size */
const everyPixel = (size) => Array.from({ length: size * size }, (_, i) => /** @type {const} */ ([i % size, Math.floor(i / size)]));

visit("the picture follows a drag of a shaded outline, which leaves no colour outside it and makes no job", {}, async (page) => {
  // A red ball with a highlight and a dark rim, whose shading takes curves close to its outline.
  const size = 160;
  await pick(page, "ball.png", await sharp(Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" width="${size}" height="${size}">
    <radialGradient id="g" fx=".3" fy=".3"><stop stop-color="#fcb"/><stop offset=".3" stop-color="#e32"/><stop offset=".85" stop-color="#a11"/><stop offset="1" stop-color="#401"/></radialGradient>
    <rect width="100%" height="100%" fill="#fff"/><circle cx="80" cy="80" r="55" fill="url(#g)"/></svg>`)).png().toBuffer());
  await statusSays(page, "Done");
  /** @type {string[]} */
  const posts = [];
  page.on("request", (request) => request.method() === "POST" && posts.push(new URL(request.url()).pathname));
  await button(page, "Edit").click();
  const screen = await screenOf(page, size);
  const fitted = await savedDocument(page);
  assert(fitted.curves.some(({ kind, points }) => kind === "interior" && points.some(([x, y]) => Math.hypot(x - 135, y - 80) < 20)), "there is no shading to run into");

  const first = await page.locator("#result-image").getAttribute("src");
  await press(page, [screen([135, 80]), screen([115, 80])]);
  await page.locator(`#result-image:not([src="${first}"])`).waitFor();
  await page.mouse.up();
  await statusSays(page, "Redrawn");
  await stroke(page, [screen([80, 25]), screen([80, 5])]);

  const pixels = await savedPixels(page);
  assert(apart(pixels(118, 80), [255, 255, 255]) === 0 && pixels(112, 80)[1] < 100 && pixels(80, 8)[1] < 100, "the outline did not follow the pointer");
  const { curves } = await savedDocument(page);
  const inside = await covered(curves.filter(({ kind }) => kind === "boundary"), size);
  const stained = everyPixel(size).filter(([x, y]) => !inside(x, y) && apart(pixels(x, y), [255, 255, 255]) > 0);
  assert.deepEqual(stained, []);
  assert.deepEqual([...new Set(posts)], ["/v1/render"]);
});

visit("junctions hold through bends, on other curves and on the canvas edge, and nothing beyond the radius moves", {}, async (page) => {
  const screen = await editScene(page, "Bend");
  await page.getByLabel("Radius").fill("90");
  await stroke(page, [screen([135.3, 135.4]), screen([155, 160])]);
  await stroke(page, [screen([6, 135.4]), screen([-30, 110])]);
  await press(page, [screen([30, 20]), screen([60, 20])]);
  await page.keyboard.press("Escape");
  await page.mouse.up();
  const { curves } = await savedDocument(page);
  assert.deepEqual([curves[4], curves[6]], [scene.curves[4], { ...scene.curves[6], kind: "boundary" }]);
  assert(curves[2].points[0][0] === 0 && curves[2].points[0][1] < 120, `the horizon ends at ${curves[2].points[0]}`);
  assert(curves[0].points.every(([x, y]) => x % 200 === 0 || y % 200 === 0), "the frame left the canvas edge");

  // The sky is of one colour, so any leak shows.
  const horizon = [...curves[2].points, ...line(curves[2].points[curves[2].points.length - 1], curves[3].points[0]).slice(1, 3), ...curves[3].points];
  const ground = { left: [], points: [...horizon, ...line([200, 135.36], [200, 200]).slice(1), ...line([200, 200], [0, 200]).slice(1)] };
  const [other, pixels] = [await covered([ground, curves[1], curves[6]], 200), await savedPixels(page)];
  assert.deepEqual(everyPixel(200).filter(([x, y]) => !other(x, y) && apart(pixels(x, y), [200, 220, 255]) > 1), []);
});

visit("recolouring a component keeps its shading, and changes no other", {}, async (page) => {
  const screen = await editScene(page, "Colour");
  /** @type {(x: number, y: number) => string | undefined} */
  const componentOf = (x, y) => {
    const [ball, spot, flag] = [[100, 100, 50], [115, 115, 8], [30, 30, 10]].map(([cx, cy, r]) => Math.hypot(x + 0.5 - cx, y + 0.5 - cy) - r);
    if ([ball, spot, flag, ball > 0 ? y + 0.5 - 135.36 : 9].some((away) => Math.abs(away) < 1.5)) return undefined;
    return (spot < 0 && "spot") || (flag < 0 && "flag") || (ball < 0 && "ball") || (y < 135 ? "sky" : "ground");
  };
  let pixels = await savedPixels(page);
  /** @param {Point} point @param {string} colour @param {string[]} names of the components that must change */
  const recolour = async (point, colour, ...names) => {
    await page.mouse.click(...screen(point));
    await redrawn(page, () => page.getByLabel("Colour of this part").fill(colour));
    const before = pixels;
    pixels = await savedPixels(page);
    for (const [x, y] of everyPixel(200)) {
      const [name, change] = [componentOf(x, y), apart(pixels(x, y), before(x, y))];
      // The mesh depends on all the colours, so a shaded pixel may round the other way.
      const rounding = name === "ball" || name === "ground" ? 1 : 0;
      if (name) assert(names.includes(name) ? change > 15 : change <= rounding, `${name} changed by ${change} at ${x}, ${y}`);
    }
  };
  await recolour([120, 80], "#2050d0", "ball");
  const [light, dark] = [pixels(85, 80), pixels(145, 100)];
  assert(dark[2] > dark[0] + 60 && light[1] > dark[1] + 80, `the highlight is ${light} and the shadow ${dark}`);
  await recolour([100, 180], "#c0a060", "ground");
  await recolour([100, 20], "#102040", "sky");
  assert.deepEqual(pixels(180, 130), [0x10, 0x20, 0x40]);
  await recolour([115, 115], "#00ff00", "spot");
  await redrawn(page, () => button(page, "Undo").click());
  pixels = await savedPixels(page);
  await page.getByLabel("With all parts of the same colour").check();
  await recolour([115, 115], "#ff00ff", "spot", "flag");
});

visit("curves are drawn, moved, faded, blurred and deleted; all is undone and redone, and outlasts a reload", {}, async (page) => {
  const screen = await editScene(page, "Draw");
  await page.getByLabel("Pen colour").fill("#ff8000");
  await stroke(page, [screen([120, 15]), screen([150, 25]), screen([180, 15])]);
  await stroke(page, Array.from({ length: 17 }, (_, i) => screen([40 + 18 * Math.cos((i * Math.PI) / 8), 135 + 18 * Math.sin((i * Math.PI) / 8)])));
  let pixels = await savedPixels(page);
  assert(apart(pixels(150, 25), [255, 128, 0]) < 12, `the stroke is ${pixels(150, 25)}`);
  for (const y of [122, 135, 148]) assert.deepEqual(pixels(40, y), [255, 128, 0]);
  assert(pixels(40, 157)[0] < 80, "the shape's colour spreads outside it");

  await button(page, "Move").click();
  await stroke(page, [screen([100, 50]), screen([110, 45])]);
  const { curves } = await savedDocument(page);
  for (const index of [1, 4, 5]) assert(apart(curves[index].points[0], [scene.curves[index].points[0][0] + 10, scene.curves[index].points[0][1] - 5]) < 0.1);
  assert(apart(curves[3].points[0], [145.3, 130.4]) < 0.2, "the horizon came off the ball");

  await page.mouse.click(...screen([30, 20]));
  await page.getByLabel("Right side, stop 1 of 1").focus();
  await redrawn(page, () => page.getByLabel("Stop’s opacity").fill("40"));
  await redrawn(page, () => page.getByLabel("Curve’s blur").fill("40"));
  const flag = (await savedDocument(page)).curves[6];
  assert.deepEqual([flag.right, flag.blur], [[[0, 250, 220, 0, 102]], [[0, 2]]]);
  await redrawn(page, () => page.keyboard.press("Delete"));
  const edited = await savedDocument(page);
  assert.equal(edited.curves.length, scene.curves.length + 1);
  const look = await meanColour(page, "#result-image");

  for (let steps = 0; steps < 6; steps++) await page.keyboard.press("Control+z");
  await statusSays(page, "Done");
  assert(await button(page, "Undo").isDisabled());
  for (let steps = 0; steps < 5; steps++) await button(page, "Redo").click();
  await statusSays(page, "Redrawn");

  await page.reload();
  await statusSays(page, "Redrawn");
  await button(page, "Edit").click();
  await redrawn(page, () => page.keyboard.press("Control+Shift+z"));
  await page.reload();
  await statusSays(page, "Redrawn");
  assert.deepEqual(await savedDocument(page), edited);
  assert.deepEqual(await meanColour(page, "#result-image"), look);

  for (const label of ["SVG", "PDF", "PNG", "Curve JSON", "Curve strokes", "Orzan XML"]) {
    const size = await page.locator("#downloads button", { hasText: new RegExp(`^${label} .*KB`) }).locator("small").textContent();
    assert(Math.abs(parseFloat(size ?? "") - (await download(page, label)).data.length / 1000) <= 0.5, `${label} is not ${size}`);
  }
  pixels = await savedPixels(page);
  const strokes = await download(page, "Curve strokes");
  await button(page, "Edit").click();
  await button(page, "Revert").click();
  await statusSays(page, "Done");
  assert.equal((await savedDocument(page)).curves.length, scene.curves.length);
  await pick(page, strokes.name, strokes.data);
  await page.locator("#curve-count", { hasText: String(edited.curves.length) }).waitFor();
  await statusSays(page, "Done");
  assert.deepEqual((await savedPixels(page))(150, 25), pixels(150, 25));
});

visit("an edit that cannot be drawn or kept says so, and is not lost", { refusals: [503] }, async (page) => {
  await page.addInitScript(() => Object.defineProperty(window, "indexedDB", { get: () => { throw new DOMException("blocked", "SecurityError"); } }));
  await page.reload();
  await editScene(page, "Bend");
  await page.route("**/v1/render*", (route) => route.fulfill({ status: 503, json: { detail: "too busy" } }));
  await button(page, "Delete this curve").click();
  await page.getByRole("alert").filter({ hasText: "Could not redraw. Too busy" }).waitFor();
  await page.unrouteAll();
  await button(page, "Delete this curve").click();
  await statusSays(page, "could not keep your edits");
  assert(await page.locator("#alert").isHidden());
  assert.equal((await savedDocument(page)).curves.length, scene.curves.length - 2);
});

visit("the logo among the samples is converted", {}, async (page) => {
  await button(page, "Logo").click();
  await statusSays(page, "Done");
  const { channels } = await sharp(readFileSync("samples/logo.png")).stats();
  assert(apart(await meanColour(page, "#result-image"), channels.map(({ mean }) => mean)) < 2);
});
