/**
 * Times Chromium and sharp as they draw result.svg, and VTracer's file of the same image.
 *
 *   npm run drawspeed -- IMAGE...
 *
 * It converts each image with default options, unless IMAGE=RESULT.svg names a result.
 */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { chromium } from "playwright-core";
import sharp from "sharp";

/**
 * VTracer is installed only when this runs, since no check needs it.
 * @type {{vectorizeSync: (image: Buffer, settings: typeof usual) => string}}
 */
const { vectorizeSync } = createRequire(import.meta.url)("@neplex/vectorizer");

const widths = [512, 2048];
const repeats = 5;

/** VTracer's own defaults. The zeros are colour and stacked shapes, and mode 2 is splines. */
const usual = {
  colorMode: 0, hierarchical: 0, mode: 2, filterSpeckle: 4, colorPrecision: 6, layerDifference: 16,
  cornerThreshold: 60, lengthThreshold: 4, maxIterations: 10, spliceThreshold: 45, pathPrecision: 2,
};

/** @param {string} image */
function convert(image) {
  const folder = mkdtempSync(join(tmpdir(), "drawspeed"));
  try {
    execFileSync("go", ["run", "./cmd/diffcurve", "convert", image, "-o", join(folder, "result.svg")]);
    return readFileSync(join(folder, "result.svg"), "utf8");
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
  args: ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND"],
});
const page = await browser.newPage();
sharp.cache(false);

/**
 * Each returns the milliseconds from an SVG's text to its pixels.
 * @type {Record<string, (svg: string, width: number) => Promise<number>>}
 */
const viewers = {
  Chromium: (svg, width) => page.evaluate(async ({ svg, width }) => {
    const image = new Image();
    image.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
    const start = performance.now();
    await image.decode();
    const height = Math.round((width * image.height) / image.width);
    const canvas = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(width, height).getContext("2d"));
    canvas.drawImage(image, 0, 0, width, height);
    canvas.getImageData(0, 0, 1, 1);
    return performance.now() - start;
  }, { svg, width }),
  sharp: async (svg, width) => {
    const start = performance.now();
    await sharp(Buffer.from(svg)).resize(width).raw().toBuffer();
    return performance.now() - start;
  },
};

const columns = Object.keys(viewers).flatMap((viewer) => widths.map((width) => ({ viewer, width, logRatios: 0 })));
const inputs = process.argv.slice(2);
console.log(`| Image | ${columns.map((c) => `${c.viewer}, ${c.width} px`).join(" | ")} |\n| --- |${" ---: |".repeat(columns.length)}`);
for (const input of inputs) {
  const [image, result] = input.split("=");
  const files = [result ? readFileSync(result, "utf8") : convert(image), vectorizeSync(readFileSync(image), usual)];
  const cells = [];
  for (const column of columns) {
    const fastest = [Infinity, Infinity];
    for (let turn = 0; turn < 2 * repeats; turn++) {
      fastest[turn % 2] = Math.min(fastest[turn % 2], await viewers[column.viewer](files[turn % 2], column.width));
    }
    column.logRatios += Math.log(fastest[0] / fastest[1]);
    cells.push(`${fastest[0].toFixed(0)} ms, ${(fastest[0] / fastest[1]).toFixed(1)}×`);
  }
  console.log(`| ${basename(image)} | ${cells.join(" | ")} |`);
}
console.log(`| **Geometric mean** | ${columns.map((c) => `${Math.exp(c.logRatios / inputs.length).toFixed(1)}×`).join(" | ")} |`);
await browser.close();
