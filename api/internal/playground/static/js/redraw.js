/** The loop of an editor: the picture follows the document as fast as the service draws, and no job is made. */
/** @import {CurveDocument} from "./types.js" */
import * as api from "./api.js";

/** Bounds on a picture's longest side, in pixels. Below the least, a smaller picture is hardly quicker. */
const leastSide = 512;
const mostSide = 2048;
/** Pictures grow while they take less than this, in milliseconds, and shrink while they take more. */
const goal = 80;

export class Redrawer {
  /** @type {CurveDocument | undefined} */
  #newest;
  /** @type {Promise<void> | undefined} */
  #work;
  #side = leastSide;

  /**
   * @param {(picture: Blob) => Promise<unknown>} show
   * @param {() => number} density gives the device's pixels to one of the picture's
   * @param {AbortSignal} signal
   */
  constructor(show, density, signal) {
    this.show = show;
    this.density = density;
    this.signal = signal;
  }

  /**
   * Resolves when the picture has caught up. Versions that pile up behind a drawing are skipped, so there is
   * one request at a time.
   * @param {CurveDocument} doc
   */
  draw(doc) {
    this.#newest = doc;
    return (this.#work ??= this.#catchUp().finally(() => (this.#work = undefined)));
  }

  async #catchUp() {
    /** @type {CurveDocument | undefined} */
    let doc;
    /** @type {Blob | undefined} */
    let picture;
    // A picture is decoded while the next is drawn.
    while (doc !== this.#newest || picture) {
      const next = doc === this.#newest ? undefined : (doc = this.#newest);
      [picture] = await Promise.all([next && this.#quickPicture(next), picture && this.show(picture)]);
    }
  }

  /** @param {CurveDocument} doc */
  async #quickPicture(doc) {
    const began = performance.now();
    const width = doc.width * Math.min(this.density(), this.#side / Math.max(doc.width, doc.height));
    const picture = await api.render(doc, "render.png", this.signal, Math.max(Math.floor(width), 1));
    this.#side = Math.min(Math.max(this.#side * Math.sqrt(goal / (performance.now() - began)), leastSide), mostSide);
    return picture;
  }
}
