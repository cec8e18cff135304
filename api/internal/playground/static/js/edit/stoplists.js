/** Lists of stops: rows that begin with t, and are linear in between. */
/** @import {Curve, Stop} from "../types.js" */

const members = /** @type {const} */ (["left", "right", "blur", "left_gradient", "right_gradient"]);

/** @param {Stop} stop of colour */
export const alphaOf = (stop) => stop[4] ?? 255;

/** Returns a colour stop, whose alpha is left out if it is opaque. @type {(t: number, colour: number[], alpha: number) => Stop} */
export const colourStop = (t, colour, alpha) => [t, ...[...colour, ...(alpha < 254.995 ? [alpha] : [])].map((level) => Math.round(100 * Math.min(Math.max(level, 0), 255)) / 100)];

/** @param {number[]} colour */
export const toHex = (colour) => "#" + colour.slice(0, 3).map((level) => Math.round(level).toString(16).padStart(2, "0")).join("");

/** @param {string} hex */
export const fromHex = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));

/**
 * Returns the stop that a list implies at t.
 * @param {Stop[]} stops
 * @param {number} t
 * @param {boolean} colours which are linear once they are premultiplied
 * @returns {Stop}
 */
export function stopAt(stops, t, colours) {
  const next = stops.findIndex((stop) => stop[0] > t);
  if (next <= 0) return stops[next && stops.length - 1].with(0, t);
  const [a, b] = stops.slice(next - 1, next + 1);
  const share = (t - a[0]) / (b[0] - a[0]);
  /** @type {(k: number, weight: number) => number} */
  const mix = (k, weight) => (a[k] ?? 0) + weight * ((b[k] ?? 0) - (a[k] ?? 0));
  if (!colours) return (a.length > b.length ? a : b).map((_, k) => (k ? mix(k, share) : t));
  const alpha = alphaOf(a) + share * (alphaOf(b) - alphaOf(a));
  return colourStop(t, [1, 2, 3].map((k) => mix(k, alpha ? (share * alphaOf(b)) / alpha : share)), alpha);
}

/**
 * Returns a curve with its stops renumbered for segments that were split.
 * @param {Curve} curve
 * @param {number[]} nodes the old parameter of each new node
 */
export function retimed(curve, nodes) {
  /** @param {number} t */
  const renumbered = (t) => {
    const next = Math.max(nodes.findIndex((node) => node >= t), 1);
    return Number((next - (nodes[next] - t) / (nodes[next] - nodes[next - 1])).toFixed(5));
  };
  // A stop is needed where the pace changes.
  const paced = nodes.filter((node, i) => i > 0 && i < nodes.length - 1 && node - nodes[i - 1] !== nodes[i + 1] - node);
  const result = { ...curve };
  for (const member of members) {
    const stops = curve[member];
    if (!stops?.length) continue;
    const added = paced.filter((t) => {
      const next = stops.findIndex((stop) => stop[0] >= t);
      return next > 0 && stops[next][0] > t && String(stops[next].slice(1)) !== String(stops[next - 1].slice(1));
    });
    result[member] = [...stops, ...added.map((t) => stopAt(stops, t, member === "left" || member === "right"))]
      .sort((a, b) => a[0] - b[0])
      .map((stop) => stop.with(0, renumbered(stop[0])));
  }
  return result;
}
