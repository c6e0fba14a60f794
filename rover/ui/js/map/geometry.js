// Lines of straights and arcs, to draw and to tap. The service works out what is staked.
// A vertex is [e, n, h, bulge]: h may be null, and the bulge is that of the way to the next vertex, as in DXF.

// Flatter arcs are drawn as parabolas, which differ by less than a canvas's digits do at so far a centre.
const FLAT = 0.02;

export function arcBetween([e, n, , bulge], [endE, endN]) {
  const [dE, dN] = [endE - e, endN - n];
  if (!(Math.abs(bulge) > 1e-9) || (!dE && !dN)) return null;
  const aside = (1 / bulge - bulge) / 4;
  const [toE, toN] = [dE / 2 - aside * dN, dN / 2 + aside * dE];
  return {
    e: e + toE,
    n: n + toN,
    radius: Math.hypot(toE, toN),
    start: Math.atan2(-toN, -toE),
    sweep: 4 * Math.atan(bulge),
  };
}

export const segmentsOf = (vertices) => vertices.slice(1).map((end, index) => [vertices[index], end]);
export const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
export const isClosed = (vertices) => vertices.length > 2 && apart(vertices[0], vertices.at(-1)) === 0;

export function lengthOf(vertices) {
  return segmentsOf(vertices).reduce((sum, [start, end]) => {
    const arc = arcBetween(start, end);
    return sum + (arc ? arc.radius * Math.abs(arc.sweep) : apart(start, end));
  }, 0);
}

export function areaOf(ring) {
  const [e, n] = ring[0];
  const doubled = segmentsOf(ring).reduce((sum, [start, end]) => {
    const arc = arcBetween(start, end);
    const bow = arc ? arc.radius ** 2 * (arc.sweep - Math.sin(arc.sweep)) : 0;
    return sum + (start[0] - e) * (end[1] - n) - (end[0] - e) * (start[1] - n) + bow;
  }, 0);
  return Math.abs(doubled) / 2;
}

const side = (a, b, place) => (b[0] - a[0]) * (place[1] - a[1]) - (b[1] - a[1]) * (place[0] - a[0]);

/** Such a ring of straights has no one area. */
export function crossesItself(ring) {
  const parts = ([a, b], [c, d]) => side(a, b, c) * side(a, b, d) < 0;
  const all = segmentsOf(ring);
  return all.some((one, index) => all.slice(0, index).some((other) => parts(one, other) && parts(other, one)));
}

/** By its chords. */
export function contains(ring, place) {
  const crosses = ([a, b]) => a[1] > place[1] !== b[1] > place[1] && side(a, b, place) > 0 === b[1] > a[1];
  return segmentsOf(ring).filter(crosses).length % 2 === 1;
}

export function nearestOn(start, end, [e, n]) {
  const arc = arcBetween(start, end);
  if (arc) {
    const middle = arc.start + arc.sweep / 2;
    const turn = Math.atan2(n - arc.n, e - arc.e) - middle;
    const half = Math.abs(arc.sweep) / 2;
    const angle = middle + Math.max(-half, Math.min(half, Math.atan2(Math.sin(turn), Math.cos(turn))));
    return [arc.e + arc.radius * Math.cos(angle), arc.n + arc.radius * Math.sin(angle)];
  }
  const [dE, dN] = [end[0] - start[0], end[1] - start[1]];
  const part = Math.max(0, Math.min(1, ((e - start[0]) * dE + (n - start[1]) * dN) / (dE * dE + dN * dN) || 0));
  return [start[0] + part * dE, start[1] + part * dN];
}

/** Adds the line to a path, in metres from `origin`. */
export function trace(path, vertices, [e, n]) {
  path.moveTo(vertices[0][0] - e, vertices[0][1] - n);
  for (let index = 1; index < vertices.length; index++) {
    const [start, end] = [vertices[index - 1], vertices[index]];
    const [bulge, x, y] = [start[3], end[0] - e, end[1] - n];
    const arc = Math.abs(bulge) >= FLAT && arcBetween(start, end);
    if (arc) path.arc(arc.e - e, arc.n - n, arc.radius, arc.start, arc.start + arc.sweep, arc.sweep < 0);
    else if (!bulge) path.lineTo(x, y);
    else {
      const [dE, dN] = [end[0] - start[0], end[1] - start[1]];
      path.quadraticCurveTo(x - dE / 2 + bulge * dN, y - dN / 2 - bulge * dE, x, y);
    }
  }
  return path;
}

/** The line as a path in pixels. */
export function onScreen(vertices, view) {
  const path = new Path2D();
  path.addPath(trace(new Path2D(), vertices, view.centre), new DOMMatrix(view.matrix(...view.centre)));
  return path;
}
