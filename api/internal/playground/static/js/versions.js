/** Puts a version of one frame on the stage: the job's own, or an edited one, each with its figures and its files. */
/** @import {CurveDocument, Figures, Job, Pass} from "./types.js" */
/** @import {History} from "./edit/history.js" */
import { clearAlert } from "./alert.js";
import * as api from "./api.js";
import { scale } from "./camera.js";
import { Files, offerDownloads, showSizes, stem } from "./downloads.js";
import { setPresent, showResult } from "./layers.js";
import { showPlot } from "./plot.js";
import { Redrawer } from "./redraw.js";
import { showBusy, showEdited, showOutcome, showStatus } from "./report.js";

/** How long, in milliseconds, edits must rest before their other files are made. */
const rest = 500;

export class Versions {
  /** Ends when there is a newer version, which must not wait behind this one's files. */
  #version = new AbortController();
  #own;
  #redrawer;
  #failed = false;

  /**
   * @param {{job: Job, frame: number, figures: Figures, passes: Pass[], drawn: boolean}} result drawn says that the curves were given
   * @param {History} history
   * @param {AbortSignal} signal ends when the frame leaves the stage
   */
  constructor(result, history, signal) {
    const { job, frame } = result;
    this.result = result;
    this.history = history;
    this.signal = signal;
    const { name } = job.inputs.filter(({ role }) => role === "file")[frame];
    this.#own = new Files(name, history.original, async (file, wanted) => api.blobOf(await api.file(job, file, frame, wanted), wanted));
    this.#redrawer = new Redrawer((picture) => showResult(picture, signal), () => scale() * devicePixelRatio, signal);
    signal.addEventListener("abort", () => this.#version.abort());
  }

  open() {
    const signal = this.#version.signal;
    return this.#reporting(signal, () => this.#settle(this.#offer(this.history.current), true, signal));
  }

  /**
   * Shows a quick picture, and the SVG once the change is finished.
   * @param {CurveDocument} doc
   * @param {boolean} finished
   */
  async show(doc, finished) {
    const saved = finished && this.history.save();
    this.#version.abort();
    const { signal } = (this.#version = new AbortController());
    const files = this.#offer(doc);
    (finished ? showBusy : showStatus)("Redrawing…");
    await this.#reporting(signal, async () => {
      await this.#redrawer.draw(doc);
      if (this.#failed) clearAlert();
      this.#failed = false;
      if (finished) await this.#settle(files, await saved, signal);
    });
  }

  /** @param {AbortSignal} signal @param {() => Promise<void>} work */
  async #reporting(signal, work) {
    try {
      await work();
    } catch (error) {
      signal.throwIfAborted(); // only the newest version tells of a failure
      this.#failed = true;
      showStatus("Not drawn.");
      throw error;
    }
  }

  /** @param {CurveDocument} doc */
  #offer(doc) {
    const { figures, passes, drawn } = this.result;
    const edited = doc !== this.history.original;
    const files = edited ? new Files(`${stem(this.#own.input).replace(/-edited$/, "")}-edited.json`, doc, (file, signal) => api.render(doc, file, signal)) : this.#own;
    offerDownloads(files);
    setPresent({ error: !edited && !drawn });
    showPlot(edited ? [] : passes);
    if (edited) showEdited(doc.curves.length);
    else showOutcome(figures, drawn);
    return files;
  }

  /** @param {Files} files @param {boolean} saved @param {AbortSignal} signal */
  async #settle(files, saved, signal) {
    signal.throwIfAborted();
    await showResult(await files.get("result.svg", signal), signal);
    setPresent({ sketch: false });
    if (files === this.#own) showStatus(`Done. ${Math.round(files.doc.width)} × ${Math.round(files.doc.height)} px.`);
    else showStatus(saved ? "Redrawn with your edits." : "Redrawn, but this browser could not keep your edits: download them before you leave.");
    setTimeout(() => signal.aborted || showSizes(signal), files === this.#own ? 0 : rest);
  }
}
