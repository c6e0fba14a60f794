// A base map or a picture, in tiles that the service hands out.

import { send } from "../api.js";

const TILE = 256;
const MOST_KEPT = 240;
// A browser opens six connections to a host. Slow tiles must leave some for the Measure button.
const AT_ONCE = 3;
const RETRY = 10_000;

const kept = new Map();
let loading = 0;

export class TileLayer {
  /** Whether a tile of the last picture could not be had. */
  lacking = false;

  /** `levels` are pairs of a level and its metres to the pixel, the coarsest first. */
  constructor(path, { bounds, levels }, onChange) {
    Object.assign(this, { path, bounds, levels, onChange });
  }

  paint(pen, view) {
    const sharp = this.levels.findIndex(([, metres]) => metres * view.scale <= 1.3);
    const wanted = sharp < 0 ? this.levels.length - 1 : sharp;
    const tiles = this.tilesIn(wanted, view.bounds());
    const missing = tiles.filter((tile) => !kept.get(tile.path)?.picture);
    // Coarser tiles stand in meanwhile, and for good where the map has no finer level.
    const standIns = new Map(missing.flatMap((tile) => this.standIns(tile)).map((tile) => [tile.path, tile]));
    for (const tile of [...[...standIns.values()].sort((a, b) => a.depth - b.depth), ...tiles]) draw(pen, view, tile);
    const far = (tile) =>
      Math.hypot(tile.west + tile.side / 2 - view.centre[0], tile.north - tile.side / 2 - view.centre[1]);
    this.lacking = missing.some((tile) => kept.get(tile.path)?.failed);
    for (const tile of missing.sort((a, b) => far(a) - far(b))) this.load(tile);
  }

  tilesIn(depth, [west, south, east, north]) {
    const [level, metres] = this.levels[depth];
    const [left, bottom, right, top] = this.bounds;
    const side = TILE * metres;
    const tiles = [];
    for (let row = Math.max(0, Math.floor((top - north) / side)); row * side < top - Math.max(south, bottom); row++)
      for (
        let column = Math.max(0, Math.floor((west - left) / side));
        column * side < Math.min(east, right) - left;
        column++
      )
        tiles.push({
          path: `${this.path}/${level}/${column}/${row}`,
          depth,
          side,
          west: left + column * side,
          north: top - row * side,
        });
    return tiles;
  }

  above = ({ west, north, side }, depth) =>
    this.tilesIn(depth, [west + side / 1000, north - side * 0.999, west + side * 0.999, north - side / 1000]);

  standIns(tile) {
    for (let depth = tile.depth - 1; depth >= 0; depth--) {
      const found = this.above(tile, depth).filter(({ path }) => kept.get(path)?.picture);
      if (found.length) return found;
    }
    return [];
  }

  async load(tile) {
    const known = kept.get(tile.path);
    if ((known?.absent || known?.failed) && tile.depth > 0)
      for (const up of this.above(tile, tile.depth - 1)) this.load(up);
    if (loading >= AT_ONCE || (known && !(performance.now() > known.failed + RETRY))) return;
    const entry = {};
    kept.set(tile.path, entry);
    loading++;
    try {
      entry.picture = await createImageBitmap(await (await send("GET", tile.path)).blob());
    } catch (error) {
      if (error.status === 404) entry.absent = true;
      else {
        entry.failed = performance.now();
        setTimeout(this.onChange, RETRY + 100);
      }
    }
    loading--;
    for (const [path, old] of kept) if (kept.size > MOST_KEPT) (kept.delete(path), old.picture?.close());
    this.onChange();
  }
}

function draw(pen, view, { path, west, north, side }) {
  const entry = kept.get(path);
  if (!entry?.picture) return;
  kept.delete(path);
  kept.set(path, entry); // the last in the map is the last to go
  const [[x, y], pixels] = [view.toScreen(west, north), side * view.scale];
  pen.save();
  pen.translate(x, y);
  pen.rotate(-view.rotation);
  // A little larger, or a hairline would show between neighbours.
  pen.drawImage(entry.picture, -0.3, -0.3, pixels + 0.6, pixels + 0.6);
  pen.restore();
}
