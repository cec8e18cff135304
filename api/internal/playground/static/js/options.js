/** The detail control, and the options behind it. */
import { byId, find } from "./dom.js";

const form = find("options", HTMLFormElement);
const detail = find("detail", HTMLInputElement);
const tolerance = find("option-tolerance", HTMLInputElement);
const length = find("option-max_complexity", HTMLInputElement);
const detailNames = ["Minimal", "Simple", "Balanced", "Fine", "Finest"];

/**
 * @param {() => void} changed
 * @param {() => void} submitted
 */
export function setUpOptions(changed, submitted) {
  form.addEventListener("input", (event) => {
    if (event.target === detail) [length.value, tolerance.value] = valuesAt(detail.valueAsNumber);
    matchDetail();
    changed();
  });
  // The event comes before the fields are reset.
  form.addEventListener("reset", () => setTimeout(() => (matchDetail(), changed())));
  form.addEventListener("invalid", () => (find("more", HTMLDetailsElement).open = true), { capture: true });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    submitted();
  });
  matchDetail();
}

/**
 * Each step doubles the length allowed and halves the error allowed. A field's placeholder is its default.
 * @param {number} step
 */
const valuesAt = (step) => (step ? [Number(length.placeholder) * 2 ** step, Number(tolerance.placeholder) / 2 ** step].map(String) : ["", ""]);

/** Sets the slider by the fields. */
function matchDetail() {
  const least = Number(detail.min);
  const index = detailNames.findIndex((_, i) => valuesAt(least + i).join() === [length.value, tolerance.value].join());
  if (index >= 0) detail.valueAsNumber = least + index;
  byId("detail-name").textContent = detail.ariaValueText = detailNames[index] ?? "Custom";
}

/**
 * Fills in the options of an earlier job.
 * @param {import("./types.js").Job["options"]} options
 */
export function showOptions(options) {
  for (const [name, value] of Object.entries(options)) {
    const field = form.elements.namedItem(name);
    if (field instanceof HTMLSelectElement) field.selectedIndex = [...field.options].findIndex((option) => option.text === value);
    else if (field instanceof HTMLInputElement && field.type === "checkbox") field.checked = Boolean(value);
    else if (field instanceof HTMLInputElement) field.value = value === Number(field.placeholder) ? "" : String(value);
  }
  matchDetail();
}

/** Points out a field that is out of range, and returns whether there is none. */
export const checkOptions = () => form.reportValidity();

/** Returns the options that differ from their defaults, and the extra files. */
export function chosenOptions() {
  /** @type {[string, string | File][]} */
  const chosen = [];
  for (const field of form.elements) {
    if (!(field instanceof HTMLInputElement || field instanceof HTMLSelectElement) || !field.name) continue;
    if (field instanceof HTMLInputElement && field.type === "checkbox") {
      if (field.checked !== field.defaultChecked) chosen.push([field.name, String(field.checked)]);
    } else if (field.value) {
      chosen.push([field.name, (field instanceof HTMLInputElement && field.files?.[0]) || field.value]);
    }
  }
  return chosen;
}
