// The job on the map: its lines and points, what is chosen or staked, and the rover.

import { state } from "../state.js";
import { codeNamed } from "./codes.js";
import { isClosed, onScreen } from "./geometry.js";
import { officialPoints } from "./ground.js";
import { heading } from "./heading.js";
import { labeller, mark, readable, stroke } from "./ink.js";
import { here } from "./session.js";
import { askFor, stakedTest } from "./things.js";
import { boundsOf, overlap } from "./view.js";

const CROWDED = 400;
const TROUBLE = { suspect: "warn", rejected: "bad" };

const colourOf = (code, colours) => (codeNamed(code)?.colour ? readable(codeNamed(code).colour, colours) : colours.ink);

export function paintLines(pen, view, colours) {
  const shown = view.bounds(view.size[0] / 2); // with room for a bow
  for (const { vertices, code, doubts } of state.job?.lines ?? []) {
    if (vertices.length < 2 || !overlap(boundsOf(vertices), shown)) continue;
    const [path, colour] = [onScreen(vertices, view), colourOf(code, colours)];
    if (isClosed(vertices)) {
      Object.assign(pen, { globalAlpha: 0.2, fillStyle: colour }).fill(path);
      pen.globalAlpha = 1;
    }
    stroke(pen, path, colours.card, 6);
    stroke(pen, path, colour, 3, doubts.some(({ code }) => code === "line_gap") ? [8, 6] : []);
  }
}

export function paintPoints(pen, view, colours) {
  const [label, isStaked] = [labeller(pen, colours), stakedTest()];
  const each = (points, paint) => {
    const placed = (points ?? []).filter(({ e }) => e != null).map((point) => [point, view.toScreen(point.e, point.n)]);
    const shown = placed.filter(([, place]) => view.shows(place, 20));
    pen.fillStyle = colours.ink;
    if (shown.length > CROWDED) for (const [, [x, y]] of shown) pen.fillRect(x - 1.5, y - 1.5, 3, 3);
    else for (const [point, place] of shown.reverse()) paint(point, place);
  };
  const name = (point, [x, y], down, colour) => view.scale > 0.25 && label(point.name, [x + 13, y + down], { colour });
  each(officialPoints(), (point, place) => {
    mark(pen, point.code.startsWith("H") ? "square" : "triangle", place, 6, colours.card, colours.bad, 2);
    name(point, place, -12, colours.bad);
  });
  each(state.job?.known, (point, place) => {
    mark(pen, "triangle", place, 7, isStaked(askFor.known(point)) ? colours.good : colours.card, colours.ink, 2);
    name(point, place, -13, colours.ink);
  });
  each(state.job?.points, (point, place) => {
    const trouble = colours[TROUBLE[point.verdict]];
    if (trouble) mark(pen, "ring", place, 12, null, trouble, 3);
    const [colour, symbol] = [colourOf(point.code, colours), point.construction ? "diamond" : "ring"];
    // Hollow while it waits for its second occupation.
    if (point.verdict === "incomplete") mark(pen, symbol, place, 5, colours.card, colour, 3);
    else mark(pen, symbol, place, 6, colour, colours.card, 2);
    name(point, place, 14, trouble ?? colours.ink);
  });
}

export function highlight(pen, view, thing, colour) {
  if (thing?.vertices?.length > 1) {
    const path = onScreen(thing.vertices, view);
    pen.globalAlpha = 0.35;
    stroke(pen, path, colour, 12);
    pen.globalAlpha = 1;
    stroke(pen, path, colour, 3);
  }
  if (thing?.place) mark(pen, "ring", view.toScreen(...thing.place), 16, `${colour}30`, colour, 3);
}

/** From the pole to its aim, and an arrow for the direction in which the chainage counts. */
export function paintWay(pen, view, colours) {
  const [stake, from] = [state.position?.stake, here()];
  if (stake?.d_e == null || !from || state.link !== "live") return;
  const [start, aim] = [view.toScreen(...from), view.toScreen(from[0] + stake.d_e, from[1] + stake.d_n)];
  const part = Math.min(1, 4000 / (Math.hypot(aim[0] - start[0], aim[1] - start[1]) || 1));
  const path = new Path2D();
  path.moveTo(...start);
  path.lineTo(start[0] + part * (aim[0] - start[0]), start[1] + part * (aim[1] - start[1]));
  stroke(pen, path, colours.aim, 3, [3, 7]);
  if (stake.azimuth == null) return;
  pen.save();
  pen.translate(...aim);
  pen.rotate((stake.azimuth * Math.PI) / 180 - view.rotation);
  mark(pen, "triangle", [0, 0], 7, colours.aim, colours.card, 2);
  pen.restore();
}

export function paintRover(pen, view, colours) {
  if (!here()) return;
  const [place, isLive] = [view.toScreen(...here()), state.link === "live"];
  const colour = isLive
    ? ({ fixed: colours.accent, float: colours.warn }[state.position.fix] ?? colours.bad)
    : colours.soft;
  if (heading !== null && isLive) {
    const [angle, glow] = [heading - view.rotation - Math.PI / 2, pen.createRadialGradient(...place, 8, ...place, 64)];
    glow.addColorStop(0, `${colour}b0`);
    glow.addColorStop(1, `${colour}00`);
    pen.beginPath();
    pen.moveTo(...place);
    pen.arc(...place, 64, angle - 0.5, angle + 0.5);
    Object.assign(pen, { fillStyle: glow }).fill();
  }
  mark(pen, "ring", place, 11, isLive ? colour : null, isLive ? "#fff" : colour, 3);
  mark(pen, isLive ? "ring" : "cross", place, isLive ? 2.5 : 6, "#fff", isLive ? null : colour);
}
