/** Which layers of the picture are shown, and the switches for them. */
import { button, byId, find } from "./dom.js";

const viewport = byId("viewport");
const images = {
  input: find("input-image", HTMLImageElement),
  result: find("result-image", HTMLImageElement),
  error: find("error-image", HTMLImageElement),
};
const switches = { compare: button("show-compare"), curves: button("show-curves"), error: button("show-error"), editor: button("show-editor") };

/** What the user has switched on, and what there is to show. */
const wanted = { compare: true, curves: false, error: false, editor: false };
const present = { input: false, result: false, error: false, sketch: false };
let beforeEditing = { ...wanted };
/** @type {(editing: boolean) => void} */
let editingChanged = () => {};

/** @param {(editing: boolean) => void} listener */
export function onEditing(listener) {
  editingChanged = listener;
}

function update() {
  const editing = wanted.editor && present.result;
  const possible = { compare: present.input && present.result, curves: present.result, error: present.error, editor: present.result };
  const shown = {
    compare: wanted.compare && possible.compare,
    curves: present.sketch || (wanted.curves && possible.curves),
    error: wanted.error && possible.error,
    editor: editing,
  };
  for (const name of /** @type {const} */ (["compare", "curves", "error", "editor"])) {
    switches[name].disabled = !possible[name];
    switches[name].ariaPressed = String(shown[name]);
  }
  images.input.hidden = !present.input;
  images.result.hidden = !present.result;
  images.error.hidden = !shown.error;
  byId("result-tag").textContent = shown.error ? "Error" : "Result";
  const wasEditing = viewport.classList.contains("editing");
  const classes = { drawn: present.result, comparing: shown.compare, outlined: shown.curves, heated: shown.error, editing };
  for (const [name, on] of Object.entries(classes)) viewport.classList.toggle(name, on);
  if (editing !== wasEditing) editingChanged(editing);
}

/**
 * Shows an image once it is ready, so that nothing flickers. It gives nothing if the browser cannot draw it.
 * @param {keyof typeof images} layer
 * @param {string} url
 * @param {AbortSignal} signal
 */
export async function showImage(layer, url, signal) {
  const image = Object.assign(new Image(), { id: images[layer].id, alt: images[layer].alt, draggable: false, src: url });
  const drawable = await image.decode().then(() => true, () => image.naturalWidth > 0); // decode() refuses very large images
  signal.throwIfAborted();
  images[layer].replaceWith(image);
  images[layer] = image;
  setPresent({ [layer]: drawable });
  return drawable ? image : undefined;
}

/**
 * @param {Blob} picture
 * @param {AbortSignal} signal
 */
export async function showResult(picture, signal) {
  const old = images.result.src;
  const url = URL.createObjectURL(picture);
  try {
    await showImage("result", url, signal);
  } finally {
    URL.revokeObjectURL(images.result.src === url ? old : url);
  }
}

/**
 * Returns a function that gives the red, green, blue and alpha that the result now has at a point.
 * @param {import("./types.js").Size} size
 */
export function resultColours({ width, height }) {
  const side = 1024;
  const canvas = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(side, side).getContext("2d", { willReadFrequently: true }));
  canvas.drawImage(images.result, 0, 0, side, side);
  /** @param {number} share */
  const pixel = (share) => Math.min(Math.max(Math.floor(share * side), 0), side - 1);
  return (/** @type {number[]} */ [x, y]) => [...canvas.getImageData(pixel(x / width), pixel(y / height), 1, 1).data];
}

/** @param {Partial<typeof present>} layers */
export function setPresent(layers) {
  Object.assign(present, layers);
  update();
}

/** Switches the comparison off, for an input that the browser draws only in part. */
export function stopComparing() {
  wanted.compare = false;
  update();
}

/** Empties the picture for another job. */
export function clearLayers() {
  if (wanted.editor) toggle("editor");
  wanted.compare = true;
  setPresent({ input: false, result: false, error: false, sketch: false });
}

/** @param {keyof typeof wanted} name */
function toggle(name) {
  wanted[name] = !wanted[name];
  if (name === "editor" && wanted.editor) {
    beforeEditing = { ...wanted, editor: false };
    Object.assign(wanted, { compare: false, curves: true, error: false });
  } else if (name === "editor") {
    Object.assign(wanted, beforeEditing);
  }
  update();
}

for (const name of /** @type {const} */ (["compare", "curves", "error", "editor"])) switches[name].addEventListener("click", () => toggle(name));
