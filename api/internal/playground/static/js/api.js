/** Every call to the service. This file knows nothing of the page, so a web app can start from it. */
/* Its paths are relative to the page, so that it works under any prefix. */
/** @import {CurveDocument, Job, Pass, Progress, Sketch} from "./types.js" */

/** A refusal, with a message that is fit to show. The status is 0 if there was no answer. */
export class Problem extends Error {
  /** @param {string} detail @param {number} status */
  constructor(detail, status) {
    super(detail);
    this.status = status;
  }
}

let key = "";

/** @param {string} value the API key, or "" */
export function useKey(value) {
  key = value;
}

export const hasKey = () => key !== "";

/**
 * @param {string} path
 * @param {RequestInit} [init]
 */
export async function request(path, init = {}) {
  const headers = new Headers(init.headers);
  if (key) headers.set("Authorization", `Bearer ${key}`);
  const response = await fetch(path, { ...init, headers }).catch(() => {
    init.signal?.throwIfAborted();
    throw new Problem("the service could not be reached", 0);
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  const wait = Number(response.headers.get("Retry-After"));
  const advice = wait ? `; try again in ${wait} s` : "";
  throw new Problem((problem.detail ?? `the server answered ${response.status}`) + advice, response.status);
}

/**
 * @param {string} path
 * @param {RequestInit} [init]
 */
const json = async (path, init) => (await request(path, init)).json();

/** @param {string} id */
const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;

/**
 * @param {File[]} files one, or the frames of a sequence
 * @param {[string, string | File][]} options
 * @param {AbortSignal} [signal]
 * @returns {Promise<Job>}
 */
export function submit(files, options, signal) {
  const body = new FormData();
  for (const [name, value] of options) body.append(name, value);
  for (const file of files) body.append("file", file);
  return json("v1/jobs", { method: "POST", body, signal });
}

/**
 * Makes a file from a curve document at once, with no job.
 * @param {CurveDocument} doc
 * @param {string} name such as "result.svg"
 * @param {AbortSignal} [signal]
 * @param {number} [width] of a PNG
 */
export async function render(doc, name, signal, width) {
  return blobOf(await request(`v1/render?as=${name}${width ? `&width=${width}` : ""}`, { method: "POST", body: JSON.stringify(doc), signal }), signal);
}

/** @type {(response: Response, signal?: AbortSignal) => Promise<Blob>} */
export const blobOf = (response, signal) => response.blob().catch(() => {
  signal?.throwIfAborted();
  throw new Problem("the answer broke off", 0);
});

/** @type {(id: string) => Promise<Job>} */
export const get = (id) => json(jobPath(id));

/** @type {(id: string) => Promise<Job>} */
export const cancel = (id) => json(`${jobPath(id)}/cancel`, { method: "POST" });

/** @param {string} id */
export const remove = (id) => request(jobPath(id), { method: "DELETE" });

/** @type {(limit: number) => Promise<Job[]>} */
export const list = async (limit) => (await json(`v1/jobs?limit=${limit}`)).jobs;

/** @type {(job: Job, name: string, frame: number, signal?: AbortSignal) => Promise<Response>} */
export const file = (job, name, frame, signal) => request(`${jobPath(job.id)}/${name}?frame=${frame}`, { signal });

/** @param {Job} job */
export const hasEnded = (job) => job.status !== "queued" && job.status !== "running";

/**
 * Returns the job with links that will work for a while yet.
 * @param {Job} job
 */
export const renewed = async (job) => (Date.parse(job.links_expire_at ?? "") < Date.now() + 60_000 ? get(job.id) : job);

/**
 * Returns a link as this page reaches it, which need not be by the service's public URL.
 * @param {Job} job
 * @param {string} name
 */
const reachable = (job, name) => new URL(job.links[name].slice(job.links[name].lastIndexOf("v1/jobs/")), location.href);

/**
 * Returns an address for an <img>, which cannot send the key: the link holds a token instead.
 * @param {Job} job
 * @param {string} name
 * @param {number} frame
 */
export function link(job, name, frame) {
  const url = reachable(job, name);
  url.searchParams.set("frame", String(frame));
  return url.href;
}

/**
 * @typedef {object} Listeners
 * @property {(job: Job) => void} [status]
 * @property {(progress: Progress) => void} [progress]
 * @property {(pass: Pass) => void} [pass]
 * @property {(sketch: Sketch) => void} [curves]
 * @property {() => void} [interrupted]
 */

/**
 * Follows a job, and returns it when it has ended.
 * @param {Job} job
 * @param {Listeners} listeners
 * @param {AbortSignal} [signal]
 * @returns {Promise<Job>}
 */
export async function follow(job, listeners, signal) {
  while (!hasEnded(job)) {
    const ended = await listen(job, listeners, signal);
    if (ended) return ended;
    listeners.interrupted?.();
    await new Promise((resume) => setTimeout(resume, 1000));
    // Asking again renews the link's token, and tells of a job that is gone.
    job = await get(job.id).catch((error) => {
      if (error instanceof Problem && (error.status === 0 || error.status >= 500)) return job;
      throw error;
    });
  }
  return job;
}

/**
 * Reads one stream of events. It gives nothing if that breaks off before the job's end.
 * @param {Job} job
 * @param {Listeners} listeners
 * @param {AbortSignal} [signal]
 * @returns {Promise<Job | undefined>}
 */
function listen(job, listeners, signal) {
  signal?.throwIfAborted();
  const events = new EventSource(reachable(job, "events"));
  /** @type {Promise<Job | undefined>} */
  const stream = new Promise((resolve, reject) => {
    for (const name of /** @type {const} */ (["status", "progress", "pass", "curves"])) {
      events.addEventListener(name, (event) => listeners[name]?.(JSON.parse(event.data)));
    }
    events.addEventListener("done", (event) => resolve(JSON.parse(event.data)));
    events.addEventListener("deleted", () => reject(new Problem("the job was removed", 404)));
    events.addEventListener("error", () => resolve(undefined));
    signal?.addEventListener("abort", () => reject(signal.reason));
  });
  return stream.finally(() => events.close());
}
