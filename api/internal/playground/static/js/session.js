/** One job on the stage: watched while it runs, then shown and edited frame by frame. */
/** @import {Job, Pass} from "./types.js" */
import { attempt, showAlert } from "./alert.js";
import * as api from "./api.js";
import * as camera from "./camera.js";
import { byId, capitalized, find } from "./dom.js";
import { offerDownloads } from "./downloads.js";
import { closeDocument, loadDocument } from "./edit/editor.js";
import { History } from "./edit/history.js";
import "./edit/tools.js";
import { clearLayers, setPresent, showImage, stopComparing } from "./layers.js";
import { showCurves, showSketch } from "./overlay.js";
import { showPlot } from "./plot.js";
import { refreshRecent } from "./recent.js";
import { offerCancel, showBusy, showFigures, showOutcome, showProgress, showStatus } from "./report.js";
import { Versions } from "./versions.js";

const frameSlider = find("frame", HTMLInputElement);

export class Session {
  #open = new AbortController();
  /** Ends when another frame is shown, so that a slow answer cannot draw over it. */
  #frame = new AbortController();
  #sized = false;

  /** @param {Job} job */
  constructor(job) {
    this.job = job;
    this.inputs = job.inputs.filter(({ role }) => role === "file");
  }

  close() {
    closeDocument();
    this.#open.abort();
    this.#frame.abort();
    clearLayers();
    showCurves([]);
    showPlot([]);
    showOutcome(undefined);
    showStatus("");
    offerCancel(false);
    offerDownloads(undefined);
    byId("frames").hidden = byId("input-note").hidden = true;
    document.body.dataset.state = "empty";
  }

  async run() {
    byId("file-name").textContent = this.job.file_name || "Unnamed";
    document.body.dataset.state = api.hasEnded(this.job) ? "ended" : "running";
    setPresent({});
    showOutcome(undefined);
    camera.fit();
    if (!api.hasEnded(this.job)) await this.#watch();
    this.#open.signal.throwIfAborted();
    void refreshRecent();
    if (this.job.result) {
      byId("frames").hidden = this.job.frames === 1;
      Object.assign(frameSlider, { max: this.job.frames - 1, value: 0 });
      frameSlider.oninput = () => attempt(this.#showResult(frameSlider.valueAsNumber), "Could not show the frame");
      return this.#showResult(0);
    }
    showStatus(capitalized(this.job.status));
    if (this.job.error) showAlert(`The job failed. ${capitalized(this.job.error.detail)}`);
    await this.#showInput(0, this.#nextFrame());
  }

  #nextFrame() {
    this.#frame.abort();
    this.#frame = new AbortController();
    return this.#frame.signal;
  }

  async #watch() {
    /** @type {Pass[]} */
    let passes = [];
    let frame = -1;
    /** @type {number | undefined} */
    let curves;
    /** @param {number} next */
    const turnTo = (next) => {
      if (next !== frame) void attempt(this.#showInput((frame = next), this.#nextFrame()), "Could not show the input");
    };
    turnTo(this.job.progress.frame);
    showBusy("Waiting for a worker…");
    offerCancel(true);
    try {
      this.job = await api.follow(this.job, {
        status: (job) => {
          [this.job, passes] = [job, []]; // the passes are sent again, or the job begins anew
          showBusy(job.status === "queued" ? "Waiting for a worker…" : "Starting…");
          void refreshRecent();
        },
        pass: (pass) => passes.push(pass),
        progress: (progress) => {
          turnTo(progress.frame);
          showProgress(progress, this.job.frames);
          showPlot([...passes.filter((pass) => pass.frame === frame), progress]);
          showFigures(progress.rmse ? { ...progress, curves } : {});
        },
        curves: (sketch) => {
          this.#sized = true;
          camera.setSize(sketch);
          curves = sketch.strokes.length;
          showSketch(sketch);
          setPresent({ sketch: true });
        },
        interrupted: () => showBusy("Reconnecting…"),
      }, this.#open.signal);
    } finally {
      if (!this.#open.signal.aborted) {
        offerCancel(false);
        showStatus("");
        document.body.dataset.state = "ended";
      }
    }
  }

  /** @param {number} frame @param {AbortSignal} signal */
  async #showInput(frame, signal) {
    const image = await showImage("input", api.link(this.job, "input", frame), signal);
    if (image?.naturalWidth && !this.#sized) camera.setSize({ width: image.naturalWidth, height: image.naturalHeight });
    const isSVG = this.inputs[frame].media_type === "image/svg+xml";
    const hasMesh = isSVG && /<(\w+:)?mesh(gradient)?\s/i.test(await (await api.file(this.job, "input", frame)).text());
    signal.throwIfAborted();
    if (hasMesh) stopComparing();
    const note = byId("input-note");
    if (hasMesh) note.textContent = "Browsers draw no gradient meshes, so the input shows here without them. The result opens anywhere.";
    else note.textContent = "Your browser cannot draw this kind of input, so there is nothing to compare with.";
    note.hidden = !hasMesh && (Boolean(image) || this.inputs[frame].media_type === "application/json");
  }

  /** @param {number} frame */
  async #showResult(frame) {
    closeDocument();
    const signal = this.#nextFrame();
    offerDownloads(undefined);
    showBusy("Loading the result…");
    byId("frame-name").textContent = `Frame ${frame + 1} of ${this.job.frames}`;
    const job = (this.job = await api.renewed(this.job));
    const figures = job.result?.frames[frame];
    signal.throwIfAborted();
    if (!figures) return;
    this.#sized = true;
    camera.setSize(figures);
    const history = job.history?.filter((pass) => pass.frame === frame) ?? [];
    const drawn = figures.rmse === 0 && history.length < 2 && !/^image\/(?!svg)/.test(this.inputs[frame].media_type);
    const [original] = await Promise.all([
      api.file(job, "curves.json", frame).then((response) => response.json()),
      drawn || showImage("error", api.link(job, "error_png", frame), signal),
      this.#showInput(frame, signal),
    ]).catch((error) => {
      if (!signal.aborted) showStatus("");
      throw error;
    });
    const steps = new History(job, frame, original);
    await steps.restore();
    signal.throwIfAborted();
    const versions = new Versions({ job, frame, figures, passes: history, drawn }, steps, signal);
    loadDocument(steps, (doc, finished) => attempt(versions.show(doc, finished), "Could not redraw"));
    await versions.open();
  }
}
