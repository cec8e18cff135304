/** Björn Ottosson's Oklab, in which equal steps look about equal. Colours are sRGB from 0 to 255. */

const toCones = [[0.4122214708, 0.5363325363, 0.0514459929], [0.2119034982, 0.6806995451, 0.1073969566], [0.0883024619, 0.2817188376, 0.6299787005]];
const toLab = [[0.2104542553, 0.793617785, -0.0040720468], [1.9779984951, -2.428592205, 0.4505937099], [0.0259040371, 0.7827717662, -0.808675766]];
const fromLab = [[1, 0.3963377774, 0.2158037573], [1, -0.1055613458, -0.0638541728], [1, -0.0894841775, -1.291485548]];
const fromCones = [[4.0767416621, -3.3077115913, 0.2309699292], [-1.2684380046, 2.6097574011, -0.3413193965], [-0.0041960863, -0.7034186147, 1.707614701]];

/** @type {(matrix: number[][], v: number[]) => number[]} */
const times = (matrix, v) => matrix.map((row) => row[0] * v[0] + row[1] * v[1] + row[2] * v[2]);

/** @param {number} level */
const linear = (level) => (level <= 10.31475 ? level / 255 / 12.92 : ((level / 255 + 0.055) / 1.055) ** 2.4);

/** @param {number} light */
const encoded = (light) => 255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055);

/** @param {number[]} colour */
export const toOklab = (colour) => times(toLab, times(toCones, colour.slice(0, 3).map(linear)).map(Math.cbrt));

/** Clips what sRGB cannot show. @param {number[]} lab */
export const fromOklab = (lab) => times(fromCones, times(fromLab, lab).map((v) => v ** 3)).map((light) => encoded(Math.min(Math.max(light, 0), 1)));
