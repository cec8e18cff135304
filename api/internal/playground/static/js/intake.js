/** The ways in for a file: picked, dropped, pasted, or one of the samples. */
import { attempt } from "./alert.js";
import { request } from "./api.js";
import { all, find } from "./dom.js";

/** @param {(files: File[]) => void} receive gets the files in the order of their names */
export function setUpIntake(receive) {
  /** @param {FileList | null | undefined} files */
  const take = (files) => {
    if (files?.length) receive([...files].sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true })));
  };

  const picker = find("files", HTMLInputElement);
  for (const opener of all("[data-pick]")) opener.addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => {
    take(picker.files);
    picker.value = ""; // so that the same file can be picked again
  });

  document.addEventListener("paste", (event) => take(event.clipboardData?.files));

  /** @param {DragEvent} event */
  const isOurs = (event) => event.dataTransfer?.types.includes("Files") && !(event.target instanceof HTMLInputElement && event.target.type === "file");
  document.addEventListener("dragover", (event) => {
    if (document.body.classList.toggle("dropping", Boolean(isOurs(event)))) event.preventDefault();
  });
  document.addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) document.body.classList.remove("dropping");
  });
  document.addEventListener("drop", (event) => {
    document.body.classList.remove("dropping");
    if (!isOurs(event)) return;
    event.preventDefault();
    take(event.dataTransfer?.files);
  });

  for (const sample of all("[data-sample]")) {
    const name = sample.dataset.sample ?? "";
    const load = async () => receive([new File([await (await request(`playground/samples/${name}`)).blob()], name)]);
    sample.addEventListener("click", () => attempt(load(), "Could not load the sample"));
  }
}
