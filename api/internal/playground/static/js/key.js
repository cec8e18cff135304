/** The field for an API key. */
import { useKey } from "./api.js";
import { byId, find } from "./dom.js";

const form = find("key-form", HTMLFormElement);
const field = find("key", HTMLInputElement);

/** @param {() => void} changed */
export function setUpKey(changed) {
  useKey((field.value = withStorage((storage) => storage.getItem("key")) ?? ""));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const key = field.value.trim();
    useKey(key);
    withStorage((storage) => storage.setItem("key", key));
    form.hidePopover();
    changed();
  });
  document.addEventListener("unauthorized", askForKey);
}

export function askForKey() {
  byId("key-note").textContent = field.value ? "The service does not know this key." : "This service needs a key. It is kept until this tab closes.";
  form.togglePopover(true);
  field.focus();
}

/**
 * @template T
 * @param {(storage: Storage) => T} use
 */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return undefined; // a browser that blocks cookies blocks storage too
  }
}
