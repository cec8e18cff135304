/** Saving a job's files. */
/** @import {Job} from "./types.js" */
import { attempt } from "./alert.js";
import * as api from "./api.js";
import { all, byId, html } from "./dom.js";

/** @typedef {() => Promise<{job: Job, frame: number}>} Source */

/** @type {Source | undefined} */
let source;

/** @param {Source | undefined} next says at the time of a click whose files to save */
export function offerDownloads(next) {
  source = next;
  byId("downloads").hidden = !next;
}

/** @param {string} name */
export const stem = (name) => name.replace(/\.[^.]*$/, "") || "picture";

/**
 * Fetches first, so that a refusal is shown and not saved.
 * @param {string} file
 */
async function save(file) {
  if (!source) return;
  const { job, frame } = await source();
  const input = job.inputs.filter(({ role }) => role === "file")[frame].name;
  const ending = file.slice(file.lastIndexOf("."));
  const download = file.startsWith("result.") && !input.toLowerCase().endsWith(ending) ? stem(input) + ending : `${stem(input)}-${file}`;
  const href = URL.createObjectURL(await (await api.file(job, file, frame)).blob());
  html("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

for (const choice of all("[data-file]")) choice.addEventListener("click", () => attempt(save(choice.dataset.file ?? ""), "Could not download"));
