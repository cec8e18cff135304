/** The playground, as its users go through it. web_test.go runs this against the built program. */
/** @import {Page} from "playwright-core" */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { KEYED_SERVICE, boxOf, button, download, drag, meanColour, pick, redrawn, savedDocument, screenOf, statusSays, visit } from "./visit.js";

const photo = readFileSync("photo.png");
const twoCurves = Buffer.from(JSON.stringify({
  format: "diffusion-curves", version: 1, width: 100, height: 100,
  curves: [
    { points: [[10, 30], [35, 10], [65, 50], [90, 30]], left: [[0, 200, 0, 0]], right: [[0, 0, 0, 200], [1, 0, 0, 100]] },
    { points: [[90, 30], [90, 50], [70, 80], [50, 80]], left: [[0, 0, 0, 0]] },
  ],
}));

/** @param {Page} page */
const savedCurves = async (page) => (await savedDocument(page)).curves;

/** @param {Page} page */
const shownJob = async (page) => (await page.request.get(`/v1/jobs/${page.url().split("job=")[1]}`)).json();

visit("a file is uploaded, compared, edited and downloaded", {}, async (page) => {
  const name = `<img src=x onerror=alert(1)> it's $HOME; a,b.png`;
  await page.getByRole("slider", { name: "Detail" }).press("ArrowLeft");
  await pick(page, name, photo);
  await statusSays(page, "Done");
  const job = await shownJob(page);
  assert.equal(await page.locator("#rmse").textContent(), job.result.rmse.toFixed(4));
  assert.equal(await page.locator("#file-name").textContent(), name);
  await page.locator("#recent-list").getByText(name).waitFor();
  assert.equal(await page.locator("img[onerror]").count(), 0);
  const [input, result] = [await meanColour(page, "#input-image"), await meanColour(page, "#result-image")];
  assert(input.every((level, i) => Math.abs(level - result[i]) < 4), `${input} against ${result}`);

  const picture = await download(page, "SVG");
  assert.match(picture.name, /a,b\.svg$/);
  writeFileSync(name, photo);
  const curl = (await page.locator("#curl").textContent()) ?? "";
  assert(curl.includes(`max_complexity=${job.options.max_complexity} `), curl);
  execFileSync("bash", ["-c", curl]);
  assert(readFileSync("result.svg").equals(picture.data), "the curl line gives another picture");

  await drag(page, "#divider span", -150, 0);
  assert(Number(await page.locator("#divider").getAttribute("aria-valuenow")) < 35);
  const whole = await boxOf(page, "#result-image");
  await button(page, "Zoom in").click();
  await drag(page, "#viewport", 40, 0);
  const zoomed = await boxOf(page, "#result-image");
  assert(Math.abs(zoomed.width - 2 * whole.width) < 1 && Math.abs(zoomed.middle[0] - whole.middle[0] - 40) < 1);
  assert.deepEqual(await boxOf(page, "#input-image"), zoomed);
  await page.keyboard.press("0");
  for (const [label, layer] of [["Curves", "#curves .boundary"], ["Error", "#error-image"]]) {
    assert(await page.locator(layer).isHidden());
    await button(page, label).click();
    await page.locator(layer).waitFor();
  }

  const fitted = await savedCurves(page);
  await button(page, "Edit").click();
  await button(page, "Points").click();
  await redrawn(page, () => drag(page, "#handles .anchor", 30, 40));
  const point = Number((await page.locator("#handles :focus").getAttribute("aria-label"))?.split(" ")[1]) - 1;
  const moved = await savedCurves(page);
  const index = parseInt((await page.locator("#curve-name").textContent()) ?? "") - 1;
  const shift = [0, 1].map((k) => Math.round(((moved[index].points[point][k] - fitted[index].points[point][k]) * whole.width) / 64));
  assert.deepEqual(shift, [30, 40]);
  await redrawn(page, () => page.getByLabel("all stops").first().fill("#0000ff"));
  assert((await meanColour(page, "#result-image"))[2] > result[2] + 3, "the picture is no bluer");
  assert.equal(String((await download(page, "PNG")).data.subarray(1, 4)), "PNG");

  await page.reload();
  await statusSays(page, "Redrawn");
  assert.equal(await page.locator("#detail-name").textContent(), "Simple");
});

visit("curves appear and move while a job runs, and it can be canceled", {}, async (page) => {
  await page.getByText("More options").click();
  await page.getByLabel("Reuse").uncheck();
  await page.getByLabel("Several files are frames").check();
  await page.locator("#files").setInputFiles(Array(50).fill("samples/knot.png")); // far more work than the test waits for
  const sketch = page.locator("#curves g:last-child .casing");
  await sketch.waitFor();
  const first = await sketch.getAttribute("d");
  await page.waitForFunction((d) => document.querySelector("#curves g:last-child .casing")?.getAttribute("d") !== d, first);
  await page.locator("#plot circle").first().waitFor();
  const fraction = Number(await page.getByRole("progressbar").getAttribute("value"));
  assert(fraction > 0 && fraction < 1, `the bar is at ${fraction}`);
  await button(page, "Cancel").click();
  await statusSays(page, "Canceled");
  assert.equal((await shownJob(page)).status, "canceled");
});

visit("a bad file or option gets a clear message, and a sample works afterwards", { refusals: [415] }, async (page) => {
  await pick(page, "<b>notes</b>.png", Buffer.from("These are no pixels."));
  await page.getByRole("alert").filter({ hasText: /Could not convert “<b>notes<\/b>\.png”\. .*PNG.*JPEG/ }).waitFor();
  await page.getByText("More options").click();
  await page.getByLabel("Max size").fill("3");
  await page.getByText("More options").click();
  await button(page, "Torus").click();
  await page.locator("#option-max_size:focus:invalid").fill("64");
  await button(page, "Gradient mesh").click();
  await statusSays(page, "Done");
  await page.getByText("Browsers draw no gradient meshes").waitFor();
  assert(await page.locator("#alert").isHidden());
});

visit("a dropped sequence is shown by frame, and pasted artwork with its warnings", {}, async (page) => {
  /** @param {"drop" | "paste"} type @param {[string, Buffer][]} files */
  const hand = (type, files) => page.evaluate(({ type, files }) => {
    const data = new DataTransfer();
    for (const { name, bytes } of files) data.items.add(new File([new Uint8Array(bytes)], name));
    document.dispatchEvent(type === "drop" ? new DragEvent(type, { dataTransfer: data }) : new ClipboardEvent(type, { clipboardData: data }));
  }, { type, files: files.map(([name, data]) => ({ name, bytes: [...data] })) });

  await page.getByLabel("Several files are frames").check();
  await hand("drop", [["f10.png", readFileSync("frame-2.png")], ["f9.png", readFileSync("frame-0.png")]]);
  await statusSays(page, "Done");
  const first = await meanColour(page, "#result-image");
  await page.getByRole("slider", { name: "Frame" }).press("End");
  await statusSays(page, "Done");
  assert((await meanColour(page, "#result-image"))[2] > first[2] + 100, "the second frame is the blue one");
  assert.equal((await download(page, "SVG")).name, "f10.svg");

  await page.getByText("More options").click();
  await page.getByLabel("Max size").fill("64");
  await hand("paste", [["sign.svg", Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><circle cx="4" cy="4" r="3"/><text>Hi</text></svg>')]]);
  await page.getByRole("list", { name: "Warnings" }).getByText(/text/i).waitFor();
  await button(page, "Delete sign.svg").click();
  await page.getByRole("heading", { name: "A few curves" }).waitFor();
  await page.locator("#recent-list").getByText("sign.svg").waitFor({ state: "detached" });
  await page.locator("#recent-list").getByText("f9.png").click();
  await statusSays(page, "Done");
});

visit("several files are separate jobs, and a bad one stops no other", { refusals: [415] }, async (page) => {
  const files = { "one.png": photo, "three.txt": Buffer.from("words"), "two.json": twoCurves };
  await page.locator("#files").setInputFiles(Object.entries(files).map(([name, buffer]) => ({ name, buffer, mimeType: "application/octet-stream" })));
  await page.getByText("2 files became separate jobs").waitFor();
  await page.getByRole("alert").filter({ hasText: "three.txt" }).waitFor();
  await statusSays(page, "Done. 64 ×");
  assert.equal((await shownJob(page)).frames, 1);
  await page.locator("#recent-list li", { hasText: "two.json" }).getByText("2 curves").click();
  await statusSays(page, "Done. 100 ×");
});

visit("with an API key, curves are edited by keyboard alone", { baseURL: KEYED_SERVICE, refusals: [401] }, async (page) => {
  /** @param {string} selector */
  const tabTo = async (selector) => {
    for (let presses = 0; (await page.locator(`${selector}:focus`).count()) === 0; presses++) {
      assert(presses < 60, `Tab never reaches ${selector}`);
      await page.keyboard.press("Tab");
    }
  };
  await page.locator("#key:focus").waitFor();
  await page.keyboard.type("sesame\n");
  await pick(page, "two.json", twoCurves);
  await statusSays(page, "Done");
  assert(!(await page.locator("#curl").textContent())?.includes("sesame"));
  await tabTo("#show-editor");
  await page.keyboard.press("Enter");
  await tabTo("#handles button");
  await page.keyboard.press("[");
  await redrawn(page, () => page.keyboard.press("Shift+ArrowDown"));
  const [wave, tail] = await savedCurves(page);
  assert(tail.points[0][1] > 31);
  assert.deepEqual(tail.points[0], wave.points.at(-1), "the junction came apart");
  await page.keyboard.press("Control+z");
  await statusSays(page, "Done");
  assert.deepEqual((await savedCurves(page))[0].points[3], [90, 30]);
});

visit("at phone width nothing overflows, downloads are in reach, and a finger selects and bends", { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true, colorScheme: "dark" }, async (page) => {
  const fits = async () => assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  await fits();
  await pick(page, `${"long".repeat(30)}.json`, twoCurves);
  await statusSays(page, "Done");
  await button(page, "Edit").tap();
  await redrawn(page, () => page.getByLabel("Right side, stop 2 of 2").fill("#00ff00"));
  const { x, y, width } = await boxOf(page, "#result-image");
  await page.touchscreen.tap(x + 0.5 * width, y + 0.8 * width);
  await page.locator("#curve-name", { hasText: "2 of 2" }).waitFor();
  assert.deepEqual((await savedCurves(page))[0].right, [[0, 0, 0, 200], [1, 0, 255, 0]]);
  await fits();
  for (const scroll of [0, 400, 1e4]) {
    await page.evaluate((y) => scrollTo(0, y), scroll);
    for (const choice of await page.locator("[data-file]").all()) {
      const box = await choice.boundingBox();
      assert(box && box.y > 0 && box.y + box.height <= 740 && box.width >= 44, `a download is out of reach at ${JSON.stringify(box)}`);
    }
  }
  await page.evaluate(() => scrollTo(0, 0));
  const screen = await screenOf(page, 100);
  /** @param {number[]} point */
  const touchPoints = (point) => [{ x: screen(point)[0], y: screen(point)[1] }];
  const finger = await page.context().newCDPSession(page);
  await redrawn(page, async () => {
    await finger.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: touchPoints([50, 80]) });
    await finger.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: touchPoints([40, 80]) });
    await page.waitForTimeout(300); // lifted in motion it would be a fling, and Chromium spends the next tap on stopping that
    await finger.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  });
  assert.equal(Math.round((await savedCurves(page))[1].points.at(-1)?.[0] ?? 0), 40);
  await page.getByRole("link", { name: "API", exact: true }).tap();
  await page.getByRole("heading", { name: "Submit a job" }).waitFor();
  await fits();
});
