/** Redrawing edited curves. A curve document that is submitted as a job is drawn, not fitted. */
/** @import {Job} from "./types.js" */
import * as api from "./api.js";

export class Redrawer {
  /** @type {string | undefined} */
  #newest;
  /** @type {Promise<void> | undefined} */
  #work;
  /** @type {Job | undefined} */
  #drawn;

  /**
   * @param {string} name for the edited file
   * @param {(job: Job) => Promise<void>} show
   */
  constructor(name, show) {
    this.name = name;
    this.show = show;
  }

  /**
   * Resolves when the picture has caught up. Versions that pile up behind a job are skipped.
   * @param {string} json
   */
  draw(json) {
    this.#newest = json;
    return (this.#work ??= this.#catchUp().finally(() => (this.#work = undefined)));
  }

  /** Returns the job that holds the latest edits, if there are any. */
  async latest() {
    if (this.#newest !== undefined) await this.draw(this.#newest);
    return this.#drawn;
  }

  async #catchUp() {
    while (this.#newest !== undefined) {
      const json = this.#newest;
      const job = await api.follow(await api.submit([new File([json], this.name)], []), {});
      if (job.status !== "succeeded") throw new api.Problem(job.error?.detail ?? "the job was canceled", 0);
      const outdated = this.#drawn;
      this.#drawn = job;
      await this.show(job);
      // Only the last version stays among the recent jobs. One that cannot be removed will expire.
      if (outdated) await api.remove(outdated.id).catch(() => {});
      if (this.#newest === json) this.#newest = undefined;
    }
  }
}
