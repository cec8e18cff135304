/** The parts of openapi.yaml that the page uses, and then the editor's own types. */

/**
 * @typedef {[number, number]} Point
 * @typedef {"frame" | "boundary" | "interior"} CurveKind
 * @typedef {{rmse: number, complexity: number, components?: number}} Fit
 * @typedef {Fit & {frame: number}} Pass
 * @typedef {Pass & {fraction: number, stage: string, pass: number}} Progress
 * @typedef {{width: number, height: number}} Size
 * @typedef {Size & {frame: number, strokes: {kind: CurveKind, points: Point[]}[]}} Sketch
 * @typedef {Fit & {curves: number, seconds: number, stop_reason: string, warnings: string[]}} Figures
 * @typedef {{role: string, name: string, media_type: string}} Input
 *
 * @typedef {object} Job
 * @property {string} id
 * @property {"queued" | "running" | "succeeded" | "failed" | "canceled"} status
 * @property {string} file_name
 * @property {number} frames
 * @property {Input[]} inputs
 * @property {Record<string, number | string | boolean>} options
 * @property {string} created_at
 * @property {string} [expires_at]
 * @property {Progress} progress
 * @property {Pass[]} [history]
 * @property {Figures & {frames: (Figures & Size)[]}} [result]
 * @property {{title: string, detail: string}} [error]
 * @property {Record<string, string>} links
 * @property {string} [links_expire_at]
 *
 * @typedef {number[]} Stop [t, r, g, b] or [t, r, g, b, a]
 * @typedef {{kind?: CurveKind, points: Point[], left: Stop[], right?: Stop[], blur?: Stop[], left_gradient?: Stop[], right_gradient?: Stop[]}} Curve
 * @typedef {Size & {domain?: string, curves: Curve[]}} CurveDocument
 */

/**
 * @typedef {{left: number, top: number, right: number, bottom: number}} Box
 * @typedef {"left" | "right"} Side
 * @typedef {{curve: number, side: Side, from: number, to: number, length: number, component: number}} Stretch a part of one side of a curve
 * @typedef {(by: Point) => CurveDocument} Drag gives the document once the pointer has come so far
 * @typedef {{move: (point: Point) => void, end: () => void, cancel: () => void}} Gesture
 */
export {};
