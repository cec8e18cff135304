/** The playground: it turns files into jobs, and puts the job that the address names on the stage. */
/** @import {Job} from "./types.js" */
import { attempt, clearAlert, showAlert } from "./alert.js";
import * as api from "./api.js";
import { showCurl } from "./curl.js";
import "./divider.js";
import { button, byId, capitalized, find } from "./dom.js";
import { setUpIntake } from "./intake.js";
import { setUpKey } from "./key.js";
import { checkOptions, chosenOptions, setUpOptions, showOptions } from "./options.js";
import { addressedJob, refreshRecent } from "./recent.js";
import { showUpload } from "./report.js";
import { Session } from "./session.js";

const mostRefusals = 3;

/** @type {Session | undefined} */
let session;
/** @type {AbortController | undefined} */
let upload;
/** The last job that this page submitted and staged. One that came alone gives way to the next. @type {{id: string, files: File[], alone: boolean} | undefined} */
let own;
/** Files that were refused for want of a key. @type {File[][] | undefined} */
let awaitingKey;

/** @param {Job | undefined} job */
function stage(job) {
  session?.close();
  session = job && new Session(job);
  button("again").hidden = !job;
  updateCurl();
  if (session) void attempt(session.run(), "Could not show the job");
}

/**
 * Submits jobs in turn, and puts the first on the stage. One that is refused holds up no other.
 * @param {File[][]} inputs each job's file, or its frames
 */
async function convert(inputs) {
  if (!checkOptions()) return;
  clearAlert();
  upload?.abort();
  const mine = (upload = new AbortController());
  const options = chosenOptions();
  const replaced = session && own?.alone && session.job.id === own.id && !api.hasEnded(session.job) ? session.job : undefined;
  /** @type {string[]} */
  const refusals = [];
  let accepted = 0;
  try {
    for (const [i, files] of inputs.entries()) {
      showUpload(inputs.length > 1 ? `Uploading ${i + 1} of ${inputs.length}…` : "Uploading…");
      try {
        const job = await api.submit(files, options, mine.signal);
        if (++accepted > 1) {
          void refreshRecent();
          continue;
        }
        if (replaced) api.cancel(replaced.id).catch(() => {}); // it may have ended meanwhile
        own = { id: job.id, files, alone: inputs.length === 1 };
        history.pushState(null, "", `#job=${job.id}`);
        stage(job);
        document.querySelector(".stage")?.scrollIntoView({ block: "nearest" });
        byId("viewport").focus({ preventScroll: true });
      } catch (error) {
        if (error instanceof api.Problem && error.status === 401) awaitingKey = inputs.slice(i);
        if (!(error instanceof api.Problem) || error.status === 401) throw error;
        refusals.push(`Could not convert ${nameOf(files)}. ${capitalized(error.message).replace(/\.?$/, ".")}`);
        showAlert([...refusals.slice(0, mostRefusals), ...(refusals.length > mostRefusals ? [`${refusals.length - mostRefusals} more were refused.`] : [])].join(" "));
      }
    }
  } finally {
    if (upload === mine) {
      upload = undefined;
      showUpload("");
    }
    if (accepted > 0) {
      byId("batch-note").hidden = accepted < 2;
      byId("batch-count").textContent = String(accepted);
    }
  }
}

/** @param {File[]} files */
const nameOf = (files) => (files.length > 1 ? "these files" : `“${files[0].name}”`);

/** @param {File[][]} inputs */
const start = (inputs) => attempt(convert(inputs), `Could not convert ${nameOf(inputs.flat())}`);

/** Runs the staged job's files with the options as they are now. */
async function convertAgain() {
  if (!session) return;
  const { job, inputs } = session;
  const fetched = () => Promise.all(inputs.map(async ({ name }, frame) => new File([await (await api.file(job, "input", frame)).blob()], name || "image")));
  await start([own?.id === job.id ? own.files : await fetched()]);
}

async function cancel() {
  if (upload) upload.abort();
  else if (session) await api.cancel(session.job.id);
}

async function followAddress() {
  clearAlert();
  const id = addressedJob();
  if (id === session?.job.id) return;
  stage(undefined);
  const job = id ? await api.get(id) : undefined;
  if (!job || id !== addressedJob()) return;
  showOptions(job.options);
  stage(job);
}

function refresh() {
  updateCurl();
  void refreshRecent();
  void attempt(followAddress(), "Could not open the job");
}

function updateCurl() {
  showCurl(session?.inputs.map(({ name }) => name || "image") ?? ["photo.jpg"], chosenOptions());
}

setUpKey(() => {
  refresh();
  if (awaitingKey) void start(awaitingKey);
  awaitingKey = undefined;
});
setUpOptions(updateCurl, () => attempt(convertAgain(), "Could not fetch the input"));
setUpIntake((files) => start(find("as-frames", HTMLInputElement).checked ? [files] : files.map((file) => [file])));
button("show-batch").addEventListener("click", () => byId("recent-list").querySelector("button")?.focus());
button("cancel").addEventListener("click", () => attempt(cancel(), "Could not cancel"));
window.addEventListener("hashchange", refresh);
refresh();
