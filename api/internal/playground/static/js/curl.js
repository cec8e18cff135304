/** The curl line that does what the page does. */
import { hasKey } from "./api.js";
import { button, byId } from "./dom.js";

const box = byId("curl");

/** @param {string} word */
const forShell = (word) => (/^[\w@=:/.+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);

/**
 * Within -F, curl gives , and ; a meaning, unless the name is in double quotes.
 * @param {string} name
 */
const forForm = (name) => (/[,;"]|^\s|\s$/.test(name) ? `"${name.replace(/["\\]/g, "\\$&")}"` : name);

/**
 * @param {string[]} names of the input's files
 * @param {[string, string | File][]} options
 */
export function showCurl(names, options) {
  const fields = [
    ...names.map((name) => `file=@${forForm(name)}`),
    ...options.map(([name, value]) => `${name}=${value instanceof File ? `@${forForm(value.name)}` : value}`),
  ];
  const output = names.includes("result.svg") ? "result-2.svg" : "result.svg";
  box.textContent = [
    "curl -fsS -H 'Prefer: wait=600'",
    ...(hasKey() ? ['-H "Authorization: Bearer $API_KEY"'] : []),
    ...fields.map((field) => `-F ${forShell(field)}`),
    // A sequence has a picture for each frame: the answer is the job, with their links.
    ...(names.length > 1 ? [] : ["-H 'Accept: image/svg+xml'", `-o ${output}`]),
    forShell(`${location.origin}/v1/jobs`),
  ].join(" \\\n  ");
}

button("copy").addEventListener("click", async () => {
  try {
    await navigator.clipboard.writeText(box.textContent ?? "");
    button("copy").textContent = "Copied";
    setTimeout(() => (button("copy").textContent = "Copy"), 1500);
  } catch {
    getSelection()?.selectAllChildren(box); // a page on plain HTTP has no clipboard
  }
});
