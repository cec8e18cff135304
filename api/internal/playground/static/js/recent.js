/** The list of recent jobs. Each entry is a link to the page with that job open. */
/** @import {Job} from "./types.js" */
import { attempt } from "./alert.js";
import * as api from "./api.js";
import { byId, capitalized, html, icon } from "./dom.js";
import { forgetEdits } from "./edit/history.js";
import { askForKey } from "./key.js";

const list = byId("recent-list");
/** The most that the API lists at once, so that a folder of files can all be reached. */
const longest = 200;
/** How often, in milliseconds, the list is asked for while a job in it is unfinished. */
const interval = 1500;
let asked = 0;
let timer = 0;
/** Entries are kept while their jobs stay as they are, and with them their thumbnails and the focus. @type {Map<string, HTMLElement>} */
let entries = new Map();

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
  entries = new Map(jobs.map((job) => {
    const state = `${job.id} ${job.status}`;
    const entry = entries.get(state) ?? makeEntry(job);
    entry.firstElementChild?.setAttribute("aria-current", String(job.id === addressedJob()));
    return [state, entry];
  }));
  const kept = new Set(/** @type {Iterable<Element>} */ (entries.values()));
  for (const entry of [...list.children]) if (!kept.has(entry)) entry.remove();
  [...kept].forEach((entry, i) => list.children[i] === entry || list.insertBefore(entry, list.children[i] ?? null));
  if (!list.contains(document.activeElement)) list.querySelectorAll("button")[focused]?.focus({ preventScroll: true });
  clearTimeout(timer);
  if (!jobs.every(api.hasEnded)) timer = window.setTimeout(refreshRecent, interval);
  byId("recent").hidden = jobs.length === 0;
}

/** @param {Job} job */
function makeEntry(job) {
  const name = job.file_name || "Unnamed";
  const time = new Date(job.created_at).toLocaleTimeString([], { timeStyle: "short" });
  const state = job.result ? `${job.result.curves} ${job.result.curves === 1 ? "curve" : "curves"}` : capitalized(job.status);
  const thumbnail = job.result ? html("img", { loading: "lazy", src: api.link(job, "result_svg", 0), alt: "" }) : html("span", {});
  thumbnail.className = "thumbnail";
  const open = html("button", { className: "open", title: name },
    thumbnail, html("span", { className: "words" }, html("span", {}, name), html("span", { className: "quiet" }, `${state} · ${time}`)));
  open.addEventListener("click", () => {
    location.hash = `job=${job.id}`;
    document.querySelector(".stage")?.scrollIntoView({ block: "nearest" }); // on a phone the list is far below it
  });
  const remove = html("button", { className: "plain", ariaLabel: `Delete ${name}`, title: "Delete" }, icon("trash"));
  remove.addEventListener("click", () => attempt(forget(job), "Could not delete the job"));
  return html("li", {}, open, remove);
}

/** @param {Job} job */
async function forget(job) {
  if (job.id === addressedJob()) {
    location.hash = "";
    await new Promise((left) => window.addEventListener("hashchange", left, { once: true })); // so that the stage asks for no more of its files
  }
  await api.remove(job.id);
  await forgetEdits(job.id);
  await refreshRecent();
}
