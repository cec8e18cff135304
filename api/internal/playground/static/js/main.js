/** The playground: it turns files into jobs, and puts the job that the address names on the stage. */
/** @import {Job} from "./types.js" */
import { attempt, clearAlert } from "./alert.js";
import * as api from "./api.js";
import { showCurl } from "./curl.js";
import "./divider.js";
import { button, byId } from "./dom.js";
import { setUpIntake } from "./intake.js";
import { setUpKey } from "./key.js";
import { checkOptions, chosenOptions, setUpOptions, showOptions } from "./options.js";
import { addressedJob, refreshRecent } from "./recent.js";
import { showUpload } from "./report.js";
import { Session } from "./session.js";

/** @type {Session | undefined} */
let session;
/** @type {AbortController | undefined} */
let upload;
/** The last job that this page submitted, with its files. @type {{id: string, files: File[]} | undefined} */
let own;
/** Files that were refused for want of a key. @type {File[] | undefined} */
let awaitingKey;

/** @param {Job | undefined} job */
function stage(job) {
  session?.close();
  session = job && new Session(job);
  button("again").hidden = !job;
  updateCurl();
  if (session) void attempt(session.run(), "Could not show the job");
}

/** @param {File[]} files */
async function convert(files) {
  if (!checkOptions()) return;
  clearAlert();
  upload?.abort();
  const mine = (upload = new AbortController());
  const replaced = session && session.job.id === own?.id && !api.hasEnded(session.job) ? session.job : undefined;
  showUpload(true);
  try {
    const job = await api.submit(files, chosenOptions(), mine.signal);
    if (replaced) api.cancel(replaced.id).catch(() => {}); // it may have ended meanwhile
    own = { id: job.id, files };
    history.pushState(null, "", `#job=${job.id}`);
    stage(job);
    document.querySelector(".stage")?.scrollIntoView({ block: "nearest" });
    byId("viewport").focus({ preventScroll: true });
  } catch (error) {
    if (error instanceof api.Problem && error.status === 401) awaitingKey = files;
    throw error;
  } finally {
    if (upload === mine) upload = undefined;
    showUpload(Boolean(upload));
  }
}

/** @param {File[]} files */
const start = (files) => attempt(convert(files), `Could not convert ${files.length > 1 ? "these files" : `“${files[0].name}”`}`);

/** Runs the staged job's files with the options as they are now. */
async function convertAgain() {
  if (!session) return;
  const { job, inputs } = session;
  const fetched = () => Promise.all(inputs.map(async ({ name }, frame) => new File([await (await api.file(job, "input", frame)).blob()], name || "image")));
  await start(own?.id === job.id ? own.files : await fetched());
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
setUpIntake(start);
button("cancel").addEventListener("click", () => attempt(cancel(), "Could not cancel"));
window.addEventListener("hashchange", refresh);
refresh();
