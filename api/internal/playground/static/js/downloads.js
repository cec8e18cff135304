/** Saving the files of the picture on the stage, and showing their sizes. */
import { attempt } from "./alert.js";
import { all, byId, html } from "./dom.js";

const choices = /** @type {HTMLButtonElement[]} */ ([...all("[data-file]")]);

/** The files of one version of a picture. Each is made once. */
export class Files {
  /** @type {Map<string, Blob>} */
  #made = new Map();

  /**
   * @param {string} input the name that saved files are named after
   * @param {import("./types.js").CurveDocument} doc
   * @param {(file: string, signal?: AbortSignal) => Promise<Blob>} make
   */
  constructor(input, doc, make) {
    this.input = input;
    this.doc = doc;
    this.make = make;
  }

  /** @param {string} file @param {AbortSignal} [signal] */
  async get(file, signal) {
    const blob = this.#made.get(file) ?? (await this.make(file, signal));
    this.#made.set(file, blob);
    return blob;
  }
}

/** @type {Files | undefined} */
let offered;

/** @param {Files | undefined} files */
export function offerDownloads(files) {
  offered = files;
  byId("downloads").hidden = !files;
  for (const choice of choices) {
    choice.disabled = choice.dataset.file === "curves.xml" && files?.doc.domain === "gradient";
    showSize(choice, "");
  }
}

/**
 * Makes the files on offer, one at a time. One that fails has no size, and a click on it says why.
 * @param {AbortSignal} signal
 */
export async function showSizes(signal) {
  const files = offered;
  for (const choice of choices.filter(({ disabled }) => !disabled)) {
    const blob = await files?.get(choice.dataset.file ?? "", signal).catch(() => undefined);
    if (signal.aborted) return;
    if (blob) showSize(choice, inUnits(blob.size));
  }
}

/** @param {HTMLElement} choice @param {string} words */
function showSize(choice, words) {
  choice.querySelector("small")?.replaceChildren(words);
}

/** @param {number} bytes */
function inUnits(bytes) {
  if (bytes < 1000) return `${bytes} B`;
  if (bytes < 999_500) return `${(bytes / 1e3).toFixed(bytes < 9950 ? 1 : 0)} KB`;
  return `${(bytes / 1e6).toFixed(1)} MB`;
}

/** @param {string} name */
export const stem = (name) => name.replace(/\.[^.]*$/, "") || "picture";

/**
 * Fetches first, so that a refusal is shown and not saved.
 * @param {string} file
 */
async function save(file) {
  if (!offered) return;
  const { input } = offered;
  const ending = file.slice(file.lastIndexOf("."));
  const download = file.startsWith("result.") && !input.toLowerCase().endsWith(ending) ? stem(input) + ending : `${stem(input)}-${file}`;
  const href = URL.createObjectURL(await offered.get(file));
  html("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

for (const choice of choices) choice.addEventListener("click", () => attempt(save(choice.dataset.file ?? ""), "Could not download"));
