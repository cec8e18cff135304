/** Telling the user what went wrong. */
import { Problem } from "./api.js";
import { byId, capitalized } from "./dom.js";

const box = byId("alert");

/** @param {string} message */
export function showAlert(message) {
  box.hidden = false;
  byId("alert-text").textContent = message.replace(/\.?$/, ".");
  box.scrollIntoView({ block: "nearest" });
}

export function clearAlert() {
  box.hidden = true;
}

/**
 * Shows why a piece of work failed, unless it was called off.
 * @param {Promise<unknown>} work
 * @param {string} failure such as "Could not cancel"
 */
export async function attempt(work, failure) {
  try {
    await work;
  } catch (error) {
    if (error instanceof DOMException && error.name === "AbortError") return;
    showAlert(`${failure}. ${capitalized(error instanceof Error ? error.message : String(error))}`);
    if (!(error instanceof Problem)) console.error(error);
    else if (error.status === 401) document.dispatchEvent(new Event("unauthorized"));
  }
}

byId("alert-close").addEventListener("click", clearAlert);
