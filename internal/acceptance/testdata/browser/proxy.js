/** The service under a path prefix behind nginx. proxy_test.go runs this, and starts and kills the processes. */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { OPEN_SERVICE, button, download, drag, pick, redrawn, statusSays, visit } from "./visit.js";

/** @param {string} step */
const operate = (step) => fetch(`${process.env.OPERATOR}/${step}`);

// A stream that is cut off is noted in the console with no status, so this page is none that visit() watches.
visit("the manual's EventSource outlasts a restart of the API", {}, async (first) => {
  const page = await first.context().newPage();
  await page.goto("reference");
  const job = await (await page.request.post("v1/jobs", { data: readFileSync("photo.png") })).json();
  const streamOpens = () => page.waitForResponse((response) => response.url() === job.links.events && response.ok());
  const opened = streamOpens();
  const shown = page.evaluate(`new Promise((show) => { const job = ${JSON.stringify(job)}, bar = {};\n${process.env.EXAMPLE} })`);
  await opened;
  await Promise.all([page.waitForResponse((response) => response.status() === 502), operate("kill-api")]);
  await Promise.all([streamOpens(), operate("start-api")]);
  await operate("start-worker");
  assert.equal(/** @type {{status: string}} */ (await shown).status, "succeeded");
});

visit("the playground converts, redraws and downloads", {}, async (page) => {
  await pick(page, "photo.png", readFileSync("photo.png"));
  await statusSays(page, "Done");
  assert((await page.locator("#curl").textContent())?.endsWith(`${OPEN_SERVICE}v1/convert`));
  await button(page, "Edit").click();
  await button(page, "Points").click();
  await redrawn(page, () => drag(page, "#handles .anchor", 30, 40));
  assert.match(String((await download(page, "SVG")).data), /<\/svg>/);
  const pdf = await download(page, "PDF");
  assert.deepEqual([pdf.name, String(pdf.data.subarray(0, 5))], ["photo-edited.pdf", "%PDF-"]);
  await page.getByRole("link", { name: "API", exact: true }).click();
  await page.getByRole("heading", { name: "Submit a job" }).waitFor();
  await page.getByRole("link", { name: "Playground", exact: true }).click();
  await button(page, "Choose a file").waitFor();
});
