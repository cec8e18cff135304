/** A browser for the tests, which fails any of them on a console error or a request to another origin. */
/** @import {BrowserContextOptions, Page} from "playwright-core" */
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, test } from "node:test";
import { chromium } from "playwright-core";

export const { OPEN_SERVICE = "", KEYED_SERVICE = "" } = process.env;

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
after(() => browser.close());

/**
 * @param {string} name
 * @param {BrowserContextOptions & {refusals?: number[]}} options refusals lists the statuses that the test
 *   provokes. Chromium itself notes each in the console, which no page can prevent.
 * @param {(page: Page) => Promise<void>} steps
 */
export function visit(name, { refusals = [], baseURL = OPEN_SERVICE, ...options }, steps) {
  test(name, async () => {
    const context = await browser.newContext({ baseURL, viewport: { width: 1280, height: 800 }, ...options });
    const page = await context.newPage();
    page.setDefaultTimeout(90_000);
    /** @type {string[]} */
    const faults = [];
    page.on("pageerror", (error) => faults.push(String(error.stack)));
    page.on("request", (request) => new URL(request.url()).origin === new URL(baseURL).origin || faults.push(`loaded ${request.url()}`));
    page.on("console", (message) => {
      const status = /^Failed to load resource: the server responded with a status of (\d+)/.exec(message.text())?.[1];
      if (["error", "warning"].includes(message.type()) && !refusals.includes(Number(status))) faults.push(`${message.text()} at ${message.location().url}`);
    });
    try {
      await page.goto("./");
      await steps(page);
    } catch (error) {
      console.log("The page says:", await page.locator("#status, #alert-text").allTextContents(), faults);
      throw error;
    } finally {
      await context.close();
    }
    assert.deepEqual(faults, []);
  });
}

/** @param {Page} page @param {string} name */
export const button = (page, name) => page.getByRole("button", { name, exact: true });

/** @param {Page} page @param {string | RegExp} words */
export const statusSays = (page, words) => page.locator("#status", { hasText: words }).waitFor();

/**
 * Picks a file as a user does, and waits for the service's answer.
 * @param {Page} page @param {string} name @param {Buffer} buffer
 */
export async function pick(page, name, buffer) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.getByRole("button", { name: "Choose a file" }).click()]);
  await Promise.all([page.waitForResponse((response) => response.request().method() === "POST"), chooser.setFiles({ name, mimeType: "application/octet-stream", buffer })]);
}

/** @param {Page} page @param {string} label */
export async function download(page, label) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.locator("#downloads").getByRole("button", { name: new RegExp(`^${label}`) }).click()]);
  return { name: file.suggestedFilename(), data: await readFile(await file.path()) };
}

/**
 * Does something, and waits until the picture is another one.
 * @param {Page} page @param {() => Promise<unknown>} edit
 */
export async function redrawn(page, edit) {
  const before = await page.locator("#result-image").getAttribute("src");
  await edit();
  await page.locator(`#result-image:not([src="${before}"])`).waitFor();
  await statusSays(page, "Redrawn");
}

/**
 * Returns the mean red, green and blue of an image of the page.
 * @param {Page} page @param {string} selector
 */
export const meanColour = (page, selector) => page.locator(selector).evaluate((/** @type {HTMLImageElement} */ image) => {
  const canvas = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(64, 64).getContext("2d"));
  canvas.drawImage(image, 0, 0, 64, 64);
  const { data } = canvas.getImageData(0, 0, 64, 64);
  return [0, 1, 2].map((channel) => data.reduce((sum, level, i) => sum + (i % 4 === channel ? level : 0), 0) / 64 ** 2);
});

/** @param {Page} page @param {string} selector */
export async function boxOf(page, selector) {
  const box = await page.locator(selector).first().boundingBox();
  assert(box, `${selector} is not shown`);
  return { ...box, middle: /** @type {[number, number]} */ ([box.x + box.width / 2, box.y + box.height / 2]) };
}

/** @param {Page} page @param {string} selector @param {number} dx @param {number} dy */
export async function drag(page, selector, dx, dy) {
  const [x, y] = (await boxOf(page, selector)).middle;
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + dx, y + dy, { steps: 3 });
  await page.mouse.up();
}

/** @param {Page} page @returns {Promise<import("../../../../api/internal/playground/static/js/types.js").CurveDocument>} */
export const savedDocument = async (page) => JSON.parse(String((await download(page, "Curve JSON")).data));

/**
 * Returns a function that gives the place on the screen of a point of the picture.
 * @param {Page} page @param {number} width the picture's
 */
export async function screenOf(page, width) {
  const box = await boxOf(page, ".result-side .sheet");
  return (/** @type {number[]} */ [x, y]) => /** @type {[number, number]} */ ([box.x + (x * box.width) / width, box.y + (y * box.width) / width]);
}
