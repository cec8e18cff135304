/** A job's progress, figures and warnings, in plain words. */
/** @import {Figures, Progress} from "./types.js" */
import { button, byId, capitalized, find, html } from "./dom.js";

const bar = find("progress", HTMLProgressElement);

/** @type {Record<string, string | undefined>} */
const stages = {
  decode: "Reading the file",
  boundaries: "Tracing the edges",
  optimize: "Placing curves",
  curves: "Fitting Béziers and colours",
  blur: "Trying blur",
  picture: "Drawing the SVG",
};

/** @type {Record<string, string | undefined>} */
const stopReasons = {
  tolerance: "The error is as low as was asked for.",
  max_complexity: "All the curve length allowed was used. More detail allows more.",
  time_limit: "The time ran out, and these are the best curves so far.",
  converged: "More curves would not have helped.",
};

/** @type {{words: string, busy?: boolean, fraction?: number}} */
let status = { words: "" };
let cancellable = false;
/** An upload covers the status of the job on the stage, which is back if the file is refused. */
let uploading = "";

function updateStatus() {
  const { words, busy, fraction } = uploading ? { words: uploading, busy: true } : status;
  if (byId("status").textContent !== words) byId("status").textContent = words; // a screen reader hears each change
  bar.hidden = !busy;
  if (fraction === undefined) bar.removeAttribute("value");
  else bar.value = fraction;
  const idle = !cancellable && !uploading;
  if (idle && document.activeElement === button("cancel")) byId("viewport").focus({ preventScroll: true });
  button("cancel").hidden = idle;
}

/**
 * @param {string} words
 * @param {number} [fraction] of the work, if that is known
 */
export function showBusy(words, fraction) {
  status = { words, busy: true, fraction };
  updateStatus();
}

/** @param {string} words */
export function showStatus(words) {
  status = { words };
  updateStatus();
}

/** @param {boolean} possible */
export function offerCancel(possible) {
  cancellable = possible;
  updateStatus();
}

/** @param {string} words or "" when no upload is under way */
export function showUpload(words) {
  uploading = words;
  updateStatus();
}

/**
 * @param {Progress} progress
 * @param {number} frames
 */
export function showProgress(progress, frames) {
  const stage = stages[progress.stage] ?? "Working";
  showBusy(frames > 1 ? `Frame ${progress.frame + 1} of ${frames}: ${stage}…` : `${stage}…`, progress.fraction);
}

/** @param {Partial<Figures>} figures */
export function showFigures({ rmse, complexity, curves, components, seconds }) {
  byId("rmse").textContent = rmse?.toFixed(4) ?? "–";
  byId("complexity").textContent = complexity?.toFixed(1) ?? "–";
  byId("curve-count").textContent = curves?.toLocaleString() ?? "–";
  byId("components").textContent = components ? components.toLocaleString() : "–"; // 0 is not known
  byId("seconds").textContent = seconds === undefined ? "–" : `${seconds.toFixed(1)} s`;
}

/**
 * @param {Figures | undefined} figures
 * @param {boolean} [drawn] whether the curves were given, and so have no input to differ from
 */
export function showOutcome(figures, drawn = false) {
  showFigures({ ...figures, ...(drawn && { rmse: undefined }) });
  byId("verdict").textContent = drawn ? "Drawn from the curves as they were given." : (stopReasons[figures?.stop_reason ?? ""] ?? "");
  byId("warnings").replaceChildren(...(figures?.warnings ?? []).map((warning) => html("li", {}, capitalized(warning))));
}

/** @param {number} curves */
export function showEdited(curves) {
  showOutcome(undefined);
  showFigures({ curves });
  byId("verdict").textContent = "Edited, and so no longer measured against the input.";
}
