// Which part of LV95 the map shows, how large, and which way up.

const [LEAST_SCALE, MOST_SCALE] = [0.001, 2000];
const limited = (scale) => Math.min(MOST_SCALE, Math.max(LEAST_SCALE, scale));

export class View {
  centre = [2660000, 1190000];
  /** Pixels to the metre. */
  scale = 0.002;
  /** The azimuth that points up, in radians. */
  rotation = 0;
  size = [0, 0];

  copy = () => Object.assign(new View(), this.values());
  values = () => ({ centre: this.centre, scale: this.scale, rotation: this.rotation, size: this.size });

  toScreen(e, n) {
    const [east, north] = [(e - this.centre[0]) * this.scale, (n - this.centre[1]) * this.scale];
    const [cos, sin] = [Math.cos(this.rotation), Math.sin(this.rotation)];
    return [this.size[0] / 2 + east * cos - north * sin, this.size[1] / 2 - east * sin - north * cos];
  }

  toWorld(x, y) {
    const [right, up] = [(x - this.size[0] / 2) / this.scale, (this.size[1] / 2 - y) / this.scale];
    const [cos, sin] = [Math.cos(this.rotation), Math.sin(this.rotation)];
    return [this.centre[0] + right * cos + up * sin, this.centre[1] - right * sin + up * cos];
  }

  /** Takes metres from an origin to the screen. A canvas has too few digits for whole coordinates. */
  matrix(e, n) {
    const [cos, sin] = [Math.cos(this.rotation) * this.scale, Math.sin(this.rotation) * this.scale];
    return [cos, -sin, -sin, -cos, ...this.toScreen(e, n)];
  }

  /** West, south, east and north. */
  bounds(margin = 0) {
    const [width, height] = this.size;
    return boundsOf(
      [-margin, width + margin].flatMap((x) => [-margin, height + margin].map((y) => this.toWorld(x, y))),
    );
  }

  shows = ([x, y], margin = 0) => x > -margin && y > -margin && x < this.size[0] + margin && y < this.size[1] + margin;

  pan(x, y) {
    this.centre = this.toWorld(this.size[0] / 2 - x, this.size[1] / 2 - y);
  }

  zoom(factor, [x, y] = this.size.map((pixels) => pixels / 2)) {
    const before = this.toWorld(x, y);
    this.scale = limited(this.scale * factor);
    const after = this.toWorld(x, y);
    this.centre = this.centre.map((value, axis) => value + before[axis] - after[axis]);
  }

  fit([west, south, east, north]) {
    const [cos, sin] = [Math.cos(this.rotation), Math.sin(this.rotation)].map(Math.abs);
    const [wide, high] = [east - west, north - south];
    const extent = [wide * cos + high * sin, wide * sin + high * cos];
    this.centre = [(west + east) / 2, (south + north) / 2];
    this.scale = limited(Math.min(...extent.map((metres, axis) => (this.size[axis] * 0.72) / Math.max(metres, 20))));
  }
}

export function boundsOf(places, bounds = [Infinity, Infinity, -Infinity, -Infinity]) {
  for (const [e, n] of places) {
    if (e < bounds[0]) bounds[0] = e;
    if (n < bounds[1]) bounds[1] = n;
    if (e > bounds[2]) bounds[2] = e;
    if (n > bounds[3]) bounds[3] = n;
  }
  return bounds;
}

export const overlap = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
