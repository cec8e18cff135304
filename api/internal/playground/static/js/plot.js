/** The plot of error against curve length. */
/** @import {Fit} from "./types.js" */
import { find, svg } from "./dom.js";

const plot = find("plot", SVGSVGElement);
const [left, right, top, bottom] = [36, 294, 18, 122];

/**
 * Returns round numbers from 0 to at least the greatest value.
 * @param {number[]} values
 */
function ticks(values) {
  const most = Math.max(...values) || 1;
  const power = 10 ** Math.floor(Math.log10(most / 4));
  const step = power * ([1, 2, 5].find((factor) => 4 * factor * power >= most) ?? 10);
  return Array.from({ length: Math.ceil(most / step) + 1 }, (_, i) => Number((i * step).toPrecision(3)));
}

/** @param {Fit[]} fits in the order of time */
export function showPlot(fits) {
  fits = fits.filter((fit) => fit.rmse > 0);
  if (fits.length === 0) return plot.replaceChildren();
  const [lengths, errors] = [ticks(fits.map((fit) => fit.complexity)), ticks(fits.map((fit) => fit.rmse))];
  /** @param {number} length */
  const x = (length) => left + ((right - left) * length) / lengths[lengths.length - 1];
  /** @param {number} error */
  const y = (error) => bottom - ((bottom - top) * error) / errors[errors.length - 1];
  const trace = fits.map((fit) => `${x(fit.complexity)},${y(fit.rmse)}`).join(" ");
  const [first, last] = [fits[0], fits[fits.length - 1]];
  plot.ariaLabel = `Error against length: from ${first.rmse.toFixed(4)} at ${first.complexity.toFixed(1)} to ${last.rmse.toFixed(4)} at ${last.complexity.toFixed(1)}`;
  plot.replaceChildren(
    ...errors.flatMap((error) => [
      svg("path", { class: "grid", d: `M${left},${y(error)}H${right}` }),
      svg("text", { x: left - 6, y: y(error) + 3, "text-anchor": "end" }, String(error)),
    ]),
    ...lengths.map((length) => svg("text", { x: x(length), y: bottom + 13, "text-anchor": "middle" }, String(length))),
    svg("text", { x: 0, y: 7 }, "Error"),
    svg("text", { x: (left + right) / 2, y: bottom + 27, "text-anchor": "middle" }, "Length of the curves"),
    svg("path", { class: "area", d: `M${x(first.complexity)},${bottom} ${trace}V${bottom}z` }),
    svg("path", { class: "trace", d: `M${trace}` }),
    ...fits.map((fit) => svg("circle", { cx: x(fit.complexity), cy: y(fit.rmse), r: 2.2 })),
  );
}
