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
  // A sequence has a picture for each frame: the answer is the job, with their links.
  const [route, flag] = names.length > 1 ? ["v1/jobs", "-H 'Prefer: wait=600'"] : ["v1/convert", `-o ${output}`];
  box.textContent = [
    `curl -fsS ${flag}`,
    ...(hasKey() ? ['-H "Authorization: Bearer $API_KEY"'] : []),
    ...fields.map((field) => `-F ${forShell(field)}`),
    forShell(new URL(route, location.href).href),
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
