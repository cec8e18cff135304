/** The list of recent jobs. Each entry is a link to the page with that job open. */
/** @import {Job} from "./types.js" */
import { attempt } from "./alert.js";
import * as api from "./api.js";
import { byId, capitalized, html, icon } from "./dom.js";
import { askForKey } from "./key.js";

const list = byId("recent-list");
const longest = 8;
let asked = 0;

/** Returns the id of the job that the page's address names, or "". */
export const addressedJob = () => new URLSearchParams(location.hash.slice(1)).get("job") ?? "";

export async function refreshRecent() {
  const turn = ++asked;
  const jobs = await api.list(longest).catch((error) => {
    if (error instanceof api.Problem && error.status === 401) askForKey();
    return []; // whatever else is wrong, the next thing that the user does will tell
  });
  if (turn !== asked) return;
  const focused = [...list.querySelectorAll("button")].findIndex((button) => button === document.activeElement);
  list.replaceChildren(...jobs.map(makeEntry));
  list.querySelectorAll("button")[focused]?.focus({ preventScroll: true });
  byId("recent").hidden = jobs.length === 0;
}

/** @param {Job} job */
function makeEntry(job) {
  const name = job.file_name || "Unnamed";
  const time = new Date(job.created_at).toLocaleTimeString([], { timeStyle: "short" });
  const state = job.result ? `${job.result.curves} ${job.result.curves === 1 ? "curve" : "curves"}` : capitalized(job.status);
  const thumbnail = job.result ? html("img", { src: api.link(job, "result_svg", 0), alt: "" }) : html("span", {});
  thumbnail.className = "thumbnail";
  const open = html("button", { className: "open", title: name, ariaCurrent: String(job.id === addressedJob()) },
    thumbnail, html("span", { className: "words" }, html("span", {}, name), html("span", { className: "quiet" }, `${state} · ${time}`)));
  open.addEventListener("click", () => (location.hash = `job=${job.id}`));
  const remove = html("button", { className: "plain", ariaLabel: `Delete ${name}`, title: "Delete" }, icon("trash"));
  remove.addEventListener("click", () => attempt(forget(job), "Could not delete the job"));
  return html("li", {}, open, remove);
}

/** @param {Job} job */
async function forget(job) {
  if (job.id === addressedJob()) location.hash = "";
  await api.remove(job.id);
  await refreshRecent();
}
