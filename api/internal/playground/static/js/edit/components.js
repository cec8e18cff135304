/**
 * The components that walls cut the canvas into, and which of them each stretch of each curve faces.
 * The walls become a planar graph of chords. Sides of its edges are joined around each vertex, and an
 * island is joined to what lies above it.
 */
/** @import {Curve, CurveDocument, Point, Side, Stretch} from "../types.js" */
import { boxAround, distance, flatten, isClosed, lerp, minus, plus, project, same, unitOf } from "./bezier.js";
import { joinReach } from "./junctions.js";

/**
 * @typedef {object} Chord
 * @property {Point} a
 * @property {Point} b
 * @property {number} from the curve's parameter at a
 * @property {number} to
 * @property {boolean} wall
 * @property {{share: number, point: Point}[]} cuts where walls cross it
 */

/** In units: how far a chord may stray from its curve, and a length that is as good as none. */
const sag = 0.02;
const hair = 1e-6;
const cells = 128;

/**
 * @param {CurveDocument} doc
 * @param {(curve: Curve) => boolean} [isWall]
 * @returns {{componentAt: (point: Point) => number, stretches: Stretch[]}}
 */
export function partition(doc, isWall = (curve) => (curve.kind ?? "boundary") === "boundary") {
  const unit = unitOf(doc);
  const { width, height } = doc;
  /** @type {(a: Point, b: Point) => boolean} */
  const onEdge = (a, b) => [width, height].some((side, k) => [0, side].some((edge) => Math.max(Math.abs(a[k] - edge), Math.abs(b[k] - edge)) < hair * unit));
  const lines = doc.curves.map((curve) => flatten(curve, sag * unit).flatMap(({ point, t }, i, line) => {
    const before = line[i - 1];
    return i && !same(before.point, point) ? [{ a: before.point, b: point, from: before.t, to: t, wall: isWall(curve) && !onEdge(before.point, point), cuts: [] }] : [];
  }));
  /** @type {Point[]} */
  const corners = [[0, 0], [width, 0], [width, height], [0, height]];
  const walls = [...lines.flat().filter(({ wall }) => wall), ...corners.map((corner, i) => bareWall(corner, corners[(i + 1) % 4]))];
  const grid = new Grid(doc, walls);
  const bridges = lines.flatMap((line, i) => (isClosed(doc.curves[i]) ? [] : bridgesOf(line, grid, unit)));
  for (const bridge of bridges) grid.add(bridge);
  cutAtCrossings([...walls, ...bridges, ...lines.flat().filter(({ wall }) => !wall)], grid);

  const pieces = new Map([...lines.flat(), ...walls, ...bridges].map((chord) => [chord, piecesOf(chord)]));
  const faces = new Faces(doc, [...walls, ...bridges].flatMap((chord) => pieces.get(chord) ?? []));
  const stretches = lines.flatMap((line, curve) => /** @type {Side[]} */ (["left", "right"]).flatMap((side) => {
    const all = line.flatMap((chord) => pieces.get(chord) ?? []).map((piece) => {
      const { a, b, from, to } = piece;
      const length = distance(a, b);
      const beside = plus(lerp(a, b, 0.5), [b[1] - a[1], a[0] - b[0]], ((side === "left" ? 10 : -10) * hair * unit) / length);
      return { curve, side, from, to, length, component: piece.wall ? faces.beside(piece, side) : faces.at(beside) };
    });
    // An end that overshoots its junction by a hair belongs with the rest of its curve.
    const joined = runsOf(all);
    const longest = joined.reduce((most, { length }) => Math.max(most, length), 0);
    const counts = (/** @type {Stretch} */ { length }) => length >= Math.min(2 * joinReach * unit, longest);
    let last = joined.find(counts);
    return runsOf(joined.map((run) => ({ ...run, component: (last = counts(run) ? run : last)?.component ?? run.component })));
  }));
  return { componentAt: (point) => faces.at(point), stretches };
}

/** @type {(a: Point, b: Point) => Chord} */
const bareWall = (a, b) => ({ a, b, from: 0, to: 0, wall: true, cuts: [] });

/** Merges neighbours that face the same component. @param {Stretch[]} stretches */
function runsOf(stretches) {
  /** @type {Stretch[]} */
  const runs = [];
  for (const stretch of stretches) {
    const last = runs.at(-1);
    if (last?.component === stretch.component) Object.assign(last, { to: stretch.to, length: last.length + stretch.length });
    else runs.push({ ...stretch });
  }
  return runs;
}

/** Finds the chords near a place. */
class Grid {
  /** @type {Chord[][]} */
  #cells = [];

  /** @param {CurveDocument} doc @param {Chord[]} chords */
  constructor(doc, chords) {
    this.doc = doc;
    for (const chord of chords) this.add(chord);
  }

  /** @param {Point[]} points @param {number} margin */
  *#covered(points, margin) {
    const { left, top, right, bottom } = boxAround(points, margin);
    for (let y = cellOf(top, this.doc.height); y <= cellOf(bottom, this.doc.height); y++) {
      for (let x = cellOf(left, this.doc.width); x <= cellOf(right, this.doc.width); x++) yield (this.#cells[y * cells + x] ??= []);
    }
  }

  /** @param {Chord} chord */
  add(chord) {
    for (const cell of this.#covered([chord.a, chord.b], 0)) cell.push(chord);
  }

  /** @param {Point[]} points @param {number} margin */
  near(points, margin) {
    return new Set([...this.#covered(points, margin)].flat());
  }
}

/** @type {(v: number, side: number) => number} */
const cellOf = (v, side) => Math.min(Math.max(Math.floor((v / side) * cells), 0), cells - 1);

/**
 * Returns walls that close the gaps from a wall's ends to the others within reach, as the service does.
 * @param {Chord[]} line @param {Grid} grid @param {number} unit
 */
function bridgesOf(line, grid, unit) {
  const reach = (joinReach + sag) * unit;
  return [line, line.toReversed()].flatMap((chords, last) => {
    if (!chords[0]?.wall) return [];
    const end = last ? chords[0].b : chords[0].a;
    const away = chords.findIndex(({ a, b }) => distance(last ? a : b, end) > 2 * reach);
    const own = new Set(away < 0 ? chords : chords.slice(0, away + 1));
    const [best] = [...grid.near([end], reach)]
      .filter((chord) => !own.has(chord))
      .map(({ a, b }) => ({ a, b, share: project(end, a, b) }))
      .map(({ a, b, share }) => ({ point: share === 1 ? b : lerp(a, b, share), within: share > 0 && share < 1 }))
      .sort((p, q) => distance(p.point, end) - distance(q.point, end));
    const gap = best ? distance(best.point, end) : Infinity;
    if (gap > reach || gap === 0) return [];
    // Reaching a little past the chord makes a crossing that no rounding can miss.
    return [bareWall(end, best.within ? plus(best.point, minus(best.point, end), (hair * unit) / gap) : best.point)];
  });
}

/** @param {Chord[]} chords the walls first @param {Grid} grid of the walls */
function cutAtCrossings(chords, grid) {
  const slack = 1e-9; // of a chord's length
  const done = new Set();
  for (const chord of chords) {
    done.add(chord);
    const [dx, dy] = minus(chord.b, chord.a);
    for (const wall of grid.near([chord.a, chord.b], 0)) {
      if (chord.wall && done.has(wall)) continue;
      const [wx, wy] = minus(wall.b, wall.a);
      const [ox, oy] = minus(wall.a, chord.a);
      const share = (ox * wy - oy * wx) / (dx * wy - dy * wx);
      const wallShare = (ox * dy - oy * dx) / (dx * wy - dy * wx);
      if (!(Math.abs(share - 0.5) <= 0.5 + slack && Math.abs(wallShare - 0.5) <= 0.5 + slack)) continue;
      const ends = [chord.a, chord.b, wall.a, wall.b];
      const point = ends[[share, 1 - share, wallShare, 1 - wallShare].findIndex((part) => part <= slack)] ?? lerp(chord.a, chord.b, share);
      chord.cuts.push({ share: Math.min(Math.max(share, 0), 1), point });
      if (chord.wall) wall.cuts.push({ share: Math.min(Math.max(wallShare, 0), 1), point });
    }
  }
}

/** @param {Chord} chord @returns {Chord[]} */
function piecesOf({ a, b, from, to, wall, cuts }) {
  const stations = [{ share: 0, point: a }, ...cuts.sort((p, q) => p.share - q.share), { share: 1, point: b }];
  return stations.slice(1).flatMap((end, i) => {
    const start = stations[i];
    return same(start.point, end.point) ? [] : [{ a: start.point, b: end.point, from: from + start.share * (to - from), to: from + end.share * (to - from), wall, cuts: [] }];
  });
}

/** The faces of a planar graph, as a union-find forest: 2k is the left of edge k, 2k+1 its right, and the last the outside. */
class Faces {
  /** @type {number[][]} */
  #columns = Array.from({ length: cells }, () => []);
  #edges;
  #numbers;
  #parents;

  /** @param {CurveDocument} doc @param {Chord[]} edges which meet only at their ends */
  constructor(doc, edges) {
    this.doc = doc;
    this.#edges = edges;
    this.#numbers = new Map(edges.map((edge, k) => [edge, k]));
    this.#parents = Int32Array.from({ length: 2 * edges.length + 1 }, (_, side) => side);
    /** @type {Map<string, {point: Point, spokes: {angle: number, rank: number, left: number}[]}>} */
    const vertices = new Map();
    for (const [k, { a, b }] of edges.entries()) {
      for (let x = cellOf(Math.min(a[0], b[0]), doc.width); x <= cellOf(Math.max(a[0], b[0]), doc.width); x++) this.#columns[x].push(k);
      for (const [flip, [point, other]] of [[a, b], [b, a]].entries()) {
        const vertex = vertices.get(String(point)) ?? { point, spokes: [] };
        vertices.set(String(point), vertex);
        const angle = (Math.atan2(other[0] - point[0], point[1] - other[1]) + 2 * Math.PI) % (2 * Math.PI); // clockwise from up
        vertex.spokes.push({ angle, rank: angle < Math.PI ? k : -k, left: 2 * k + flip }); // the rank orders edges that coincide
      }
    }
    for (const { point, spokes } of vertices.values()) {
      spokes.sort((p, q) => p.angle - q.angle || p.rank - q.rank);
      spokes.forEach(({ left }, i) => this.#join(left ^ 1, spokes[(i + 1) % spokes.length].left));
      const isSummit = spokes.every(({ angle }) => Math.cos(angle) < 1e-9);
      if (isSummit) this.#join(spokes[0].left, this.at([point[0], point[1] - 1e-3 * hair * unitOf(doc)]));
    }
  }

  /** @param {number} side */
  #root(side) {
    while (this.#parents[side] !== side) side = this.#parents[side] = this.#parents[this.#parents[side]];
    return side;
  }

  /** @param {number} a @param {number} b */
  #join(a, b) {
    this.#parents[this.#root(a)] = this.#root(b);
  }

  /** @param {Chord} edge @param {Side} side */
  beside(edge, side) {
    return this.#root(2 * (this.#numbers.get(edge) ?? 0) + (side === "left" ? 0 : 1));
  }

  /** Returns the face under the nearest edge above a point. @param {Point} point */
  at([x, y]) {
    let best = { side: 2 * this.#edges.length, y: -Infinity, slope: 0 };
    for (const k of this.#columns[cellOf(x, this.doc.width)]) {
      const { a, b } = this.#edges[k];
      if (a[0] <= x === b[0] <= x) continue;
      const [start, end] = a[0] < b[0] ? [a, b] : [b, a];
      const slope = (end[1] - start[1]) / (end[0] - start[0]);
      const height = start[1] + slope * (x - start[0]);
      // Of edges that leave one vertex, the lowest just to its right is the nearest.
      if (height < y && (height > best.y || (height === best.y && slope >= best.slope))) best = { side: 2 * k + (a[0] < b[0] ? 1 : 0), y: height, slope };
    }
    return this.#root(best.side);
  }
}
