/** The steps of editing one frame, which the browser keeps for as long as the service keeps their job. */
/** @import {CurveDocument, Job} from "../types.js" */

const mostSteps = 100;
const storeName = "edits";

/** @type {Promise<IDBDatabase> | undefined} */
let database;

/** @template T @param {IDBRequest<T>} request @returns {Promise<T>} */
const answer = (request) => new Promise((resolve, reject) => {
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});

async function openStore() {
  if (!database) {
    const request = indexedDB.open("diffcurve");
    request.onupgradeneeded = () => request.result.createObjectStore(storeName).createIndex("expires", "expires");
    database = answer(request);
  }
  return (await database).transaction(storeName, "readwrite").objectStore(storeName);
}

/** @param {string} id of a job that is gone */
export const forgetEdits = (id) => openStore().then((store) => store.delete(IDBKeyRange.bound([id, 0], [id, Infinity])), () => {});

export class History {
  /** Documents share the curves that they have in common, in storage too. The first is the job's own. */
  #steps;
  #position = 0;

  /** @param {Job} job @param {number} frame @param {CurveDocument} original */
  constructor(job, frame, original) {
    this.key = [job.id, frame];
    this.expires = job.expires_at ? Date.parse(job.expires_at) : Infinity;
    this.#steps = [original];
  }

  /** Takes up the steps that were saved, if there are any. */
  async restore() {
    try {
      const store = await openStore();
      const saved = await answer(store.get(this.key));
      if (saved) [this.#steps, this.#position] = [saved.steps, saved.position];
      for (const key of await answer(store.index("expires").getAllKeys(IDBKeyRange.upperBound(Date.now())))) store.delete(key);
    } catch {
      // A browser that blocks storage has saved nothing, and save() says so.
    }
  }

  /** Returns whether the browser has kept the steps. */
  async save() {
    try {
      const store = await openStore();
      store.put({ steps: this.#steps, position: this.#position, expires: this.expires }, this.key);
      store.transaction.commit();
      await new Promise((resolve, reject) => Object.assign(store.transaction, { oncomplete: resolve, onabort: reject }));
      return true;
    } catch {
      return false;
    }
  }

  get original() {
    return this.#steps[0];
  }

  get current() {
    return this.#steps[this.#position];
  }

  /** @param {CurveDocument} doc */
  add(doc) {
    if (doc === this.current) return;
    this.#steps = [...this.#steps.slice(0, this.#position + 1), doc];
    if (this.#steps.length > mostSteps + 1) this.#steps.splice(1, 1);
    this.#position = this.#steps.length - 1;
  }

  /** @param {number} by -1 to undo, 1 to redo */
  canGo(by) {
    return this.#position + by in this.#steps;
  }

  /** @param {number} by */
  go(by) {
    if (this.canGo(by)) this.#position += by;
  }
}
