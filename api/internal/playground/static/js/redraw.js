/** Redrawing edited curves. Each version is drawn at once, and then kept as a job, which has the other files. */
/** @import {Job} from "./types.js" */
import * as api from "./api.js";

export class Redrawer {
  /** @type {string | undefined} */
  #newest;
  /** @type {Promise<void> | undefined} */
  #work;
  /** @type {Job | undefined} */
  #kept;
  #picture = "";

  /**
   * @param {string} name for the edited file
   * @param {(url: string) => Promise<unknown>} showPicture
   * @param {(job: Job) => void} showJob is called when the job of the latest version has ended
   */
  constructor(name, showPicture, showJob) {
    this.name = name;
    this.showPicture = showPicture;
    this.showJob = showJob;
  }

  /**
   * Resolves when the picture has caught up. Versions that pile up behind a drawing are skipped.
   * @param {string} json
   */
  draw(json) {
    this.#newest = json;
    return (this.#work ??= this.#catchUp().finally(() => (this.#work = undefined)));
  }

  /** Returns the job that holds the latest edits, if there are any. */
  async latest() {
    if (this.#newest !== undefined) await this.draw(this.#newest);
    return this.#kept && api.follow(this.#kept, {});
  }

  async #catchUp() {
    while (this.#newest !== undefined) {
      const json = this.#newest;
      const picture = URL.createObjectURL(await api.render(json));
      await this.showPicture(picture);
      URL.revokeObjectURL(this.#picture);
      this.#picture = picture;
      if (this.#newest === json) await this.#keep(json);
      if (this.#newest === json) this.#newest = undefined;
    }
  }

  /** @param {string} json */
  async #keep(json) {
    const outdated = this.#kept;
    const job = (this.#kept = await api.submit([new File([json], this.name)], []));
    // The job may wait behind others. If it cannot be followed, a download says so.
    api.follow(job, {}).then((ended) => job === this.#kept && this.showJob(ended), () => {});
    // Only the last version stays among the recent jobs. One that cannot be removed will expire.
    if (outdated) await api.remove(outdated.id).catch(() => {});
  }
}
