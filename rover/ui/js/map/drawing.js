// A drawing as the service packs it (rover/formats/packed_drawing.py), sorted into cells so that only what shows is drawn.

import { apart, contains, isClosed, nearestOn, segmentsOf, trace } from "./geometry.js";
import { mark, styleOf } from "./ink.js";
import { boundsOf, overlap } from "./view.js";

export const [POINT, LINE, AREA, HOLE, TEXT, SURFACE] = [0, 1, 2, 3, 4, 5];

const CELL = 50;
const HEADER = 24;
const MOST_SYMBOLS = 900;
const MOST_LABELLED = 100;
const LABELS_FROM = 1.6;
const QUIET_SYMBOLS_FROM = 2.5;
const QUIET_LABELS_FROM = 25;
const decoder = new TextDecoder();

export class Drawing {
  cells = new Map();
  surfaces = [];
  names = new Map();

  constructor(about, buffer) {
    const [features, vertices, triangles] = new Uint32Array(buffer, 8, 3);
    this.about = about;
    this.coordinates = new Float64Array(buffer, HEADER, 4 * vertices);
    this.features = new Uint32Array(buffer, HEADER + 32 * vertices, 6 * features);
    this.triangles = new Uint32Array(buffer, this.features.byteOffset + 24 * features, 3 * triangles);
    this.texts = new Uint8Array(buffer, this.triangles.byteOffset + 12 * triangles);
    let cell;
    for (let index = 0; index < features; index++) {
      const shape = this.shape(index);
      if (shape === SURFACE) this.addSurface(index);
      else {
        if (shape !== HOLE) cell = this.cellFor(this.boundsOf(index)); // a hole is filled with its outline
        cell[shape === POINT || shape === TEXT ? "points" : "lines"].push(index);
      }
    }
  }

  shape = (index) => this.features[6 * index];
  layer = (index) => this.features[6 * index + 1];

  vertex(at) {
    const values = this.coordinates;
    return [
      values[4 * at],
      values[4 * at + 1],
      Number.isNaN(values[4 * at + 2]) ? null : values[4 * at + 2],
      values[4 * at + 3],
    ];
  }

  vertices(index) {
    const all = [];
    for (let at = 0; at < this.features[6 * index + 3]; at++) all.push(this.vertex(this.features[6 * index + 2] + at));
    return all;
  }

  /** Its name, code, attributes and the like. */
  details(index) {
    return JSON.parse(
      decoder.decode(this.texts.subarray(this.features[6 * index + 4], this.features[6 * index + 5])) || "{}",
    );
  }

  name(index) {
    if (!this.names.has(index)) this.names.set(index, this.details(index).name ?? "");
    return this.names.get(index);
  }

  corners(surface, triangle) {
    return [0, 1, 2, 0].map((corner) =>
      this.vertex(this.features[6 * surface + 2] + this.triangles[3 * triangle + corner]),
    );
  }

  /** A bow never leaves its chord by more than its own height. Nothing is built here, since it runs for every feature. */
  boundsOf(index) {
    const values = this.coordinates;
    const first = 4 * this.features[6 * index + 2];
    const last = first + 4 * (this.features[6 * index + 3] - 1);
    let [west, south, east, north, bow] = [Infinity, Infinity, -Infinity, -Infinity, 0];
    for (let at = first; at <= last; at += 4) {
      west = Math.min(west, values[at]);
      east = Math.max(east, values[at]);
      south = Math.min(south, values[at + 1]);
      north = Math.max(north, values[at + 1]);
      if (values[at + 3] && at < last)
        bow = Math.max(
          bow,
          (Math.abs(values[at + 3]) * Math.hypot(values[at + 4] - values[at], values[at + 5] - values[at + 1])) / 2,
        );
    }
    return [west - bow, south - bow, east + bow, north + bow];
  }

  /** Large things have larger cells of their own, so that they do not stretch the small ones' bounds. */
  cellFor([west, south, east, north]) {
    let side = CELL;
    while (side < Math.min(Math.max(east - west, north - south), 1e6)) side *= 4;
    const key = ((side / CELL) * 1e5 + Math.floor(west / side)) * 1e5 + Math.floor(south / side);
    if (!this.cells.has(key))
      this.cells.set(key, { origin: [west, south], bounds: boundsOf([]), points: [], lines: [], triangles: [] });
    const cell = this.cells.get(key);
    const { bounds } = cell;
    cell.bounds = [
      Math.min(bounds[0], west),
      Math.min(bounds[1], south),
      Math.max(bounds[2], east),
      Math.max(bounds[3], north),
    ];
    return cell;
  }

  addSurface(index) {
    const [first, count] = this.details(index).triangles;
    this.surfaces.push(index);
    for (let triangle = first; triangle < first + count; triangle++)
      this.cellFor(boundsOf(this.corners(index, triangle))).triangles.push([index, triangle]);
  }

  cellsIn = (bounds) => [...this.cells.values()].filter((cell) => overlap(cell.bounds, bounds));

  /** For each layer one path of open lines, one of rings and one of triangles, made when the cell first shows. */
  pathsOf(cell) {
    if (cell.paths) return cell.paths;
    const paths = (cell.paths = new Map());
    const add = (index, part, vertices) => {
      const layer = this.layer(index);
      if (!paths.has(layer)) paths.set(layer, {});
      trace((paths.get(layer)[part] ??= new Path2D()), vertices, cell.origin);
    };
    for (const index of cell.lines) {
      const vertices = this.vertices(index);
      add(index, isClosed(vertices) ? "rings" : "lines", vertices);
    }
    for (const [index, triangle] of cell.triangles) add(index, "mesh", this.corners(index, triangle));
    return paths;
  }

  /** `shown` says of each layer whether it is. */
  paintLines(pen, view, colours, shown) {
    const styles = this.about.layers.map((layer) => styleOf(layer, colours));
    const thinning = Math.min(1, Math.max(0.4, view.scale / 3));
    for (const cell of this.cellsIn(view.bounds(4))) {
      pen.save();
      pen.transform(...view.matrix(...cell.origin));
      pen.lineJoin = "bevel";
      for (const [layer, { lines, rings, mesh }] of this.pathsOf(cell)) {
        if (!shown[layer]) continue;
        const { colour, width, fill } = styles[layer];
        if (fill && rings) ((pen.fillStyle = fill), pen.fill(rings, "evenodd"));
        Object.assign(pen, { strokeStyle: colour, lineWidth: (width * thinning) / view.scale });
        for (const path of [lines, rings]) if (path) pen.stroke(path);
        if (mesh) ((pen.lineWidth = (0.35 * thinning) / view.scale), pen.stroke(mesh));
      }
      pen.restore();
    }
  }

  paintPoints(pen, view, colours, shown, label) {
    const styles = this.about.layers.map((layer) => styleOf(layer, colours));
    const byLayer = styles.map(() => []);
    for (const cell of this.cellsIn(view.bounds(20)))
      for (const index of cell.points) {
        const layer = this.layer(index);
        if (!shown[layer] || (styles[layer].quiet && view.scale < QUIET_SYMBOLS_FROM)) continue;
        const at = 4 * this.features[6 * index + 2];
        const place = view.toScreen(this.coordinates[at], this.coordinates[at + 1]);
        if (view.shows(place, 20)) byLayer[layer].push([index, place]);
      }
    byLayer.forEach((found, layer) => {
      const { colour, symbol, quiet } = styles[layer];
      const labelled = found.length <= MOST_LABELLED && view.scale >= (quiet ? QUIET_LABELS_FROM : LABELS_FROM);
      for (const [index, [x, y]] of found) {
        const isText = this.shape(index) === TEXT;
        if (!isText && found.length > MOST_SYMBOLS) ((pen.fillStyle = colour), pen.fillRect(x - 1, y - 1, 2, 2));
        else if (!isText) mark(pen, symbol, [x, y], quiet ? 3 : 4.5, colours.card, colour, quiet ? 1 : 1.5);
        if (labelled)
          label(this.name(index), isText ? [x, y] : [x + 9, y - 9], { colour, size: 13, weight: 500, centred: isText });
      }
    });
  }

  /** What lies at a place: each with the feature's index, a rank, how far it is, and perhaps a vertex or a segment. */
  at(place, reach, shown) {
    const found = new Map();
    const offer = (index, rank, far, more = {}) => {
      const key = `${index} ${rank}`;
      if (shown[this.layer(index)] && far <= reach && !(found.get(key)?.far <= far))
        found.set(key, { index, rank, far, ...more });
    };
    for (const cell of this.cellsIn([place[0] - reach, place[1] - reach, place[0] + reach, place[1] + reach])) {
      for (const index of cell.points)
        if (this.shape(index) === POINT) offer(index, "point", apart(this.vertices(index)[0], place));
      for (const index of cell.lines) {
        const vertices = this.vertices(index);
        vertices.forEach((corner, vertex) => offer(index, "vertex", apart(corner, place), { vertex }));
        segmentsOf(vertices).forEach((ends, segment) =>
          offer(index, "line", apart(nearestOn(...ends, place), place), { segment }),
        );
        if (
          this.shape(index) === AREA &&
          contains(vertices, place) &&
          !this.holes(index).some((hole) => contains(hole, place))
        )
          offer(index, "area", 0);
      }
      for (const [index, triangle] of cell.triangles)
        if (contains(this.corners(index, triangle), place)) offer(index, "surface", 0);
    }
    return [...found.values()];
  }

  holes(index) {
    const rings = [];
    while (this.shape(index + rings.length + 1) === HOLE) rings.push(this.vertices(index + rings.length + 1));
    return rings;
  }

  pointsOn(layer) {
    return [...this.cells.values()]
      .flatMap((cell) => cell.points)
      .filter((index) => this.layer(index) === layer && this.shape(index) === POINT);
  }
}
