// Finding a point by its name, the nearest first.

import { state } from "../state.js";
import { distance, frame } from "../text.js";
import { dialog, item, searchList } from "../widgets.js";
import { POINT, TEXT } from "./drawing.js";
import { apart } from "./geometry.js";
import { ground, officialPoints } from "./ground.js";
import { here } from "./session.js";
import { askFor, layerName } from "./things.js";

const listed = (kind, points) => points.map((point) => ({ ...point, ask: askFor[kind](point), source: point }));

const SOURCES = {
  known: () => listed("known", state.job.known),
  official: () => listed("official", officialPoints()),
  point: () => listed("point", state.job.points),
  feature: () => [...ground.drawings].flatMap(([key, drawing]) => namedIn(key, drawing)),
};

function namedIn(key, drawing) {
  const indices = [...drawing.cells.values()].flatMap((cell) => [...cell.points, ...cell.lines]);
  return indices.filter(drawing.name, drawing).map((index) => {
    const [[e, n], shape] = [drawing.vertices(index)[0], drawing.shape(index)];
    const code = layerName(drawing.about.layers[drawing.layer(index)]);
    const ask = shape === TEXT ? { kind: "place", e, n } : { kind: "feature", key, index };
    return { name: drawing.name(index), code, e, n, ask, isWide: shape !== POINT };
  });
}

/** `choose` hears the point's ask. */
export function pickPoint(title, choose, kinds = Object.keys(SOURCES), except = null) {
  const from = here();
  const far = (point) => (from ? apart(from, [point.e, point.n]) : 0);
  const points = kinds
    .flatMap((kind) => SOURCES[kind]())
    .filter((point) => point.e != null && point.source !== except)
    .sort((a, b) => far(a) - far(b));
  const line = (point) =>
    item(
      [point.name, point.code],
      [from && !point.isWide ? distance(far(point)) : "", point.label && frame(point.label)],
      () => {
        panel.close();
        choose(point.ask);
      },
    );
  const panel = dialog(
    title,
    searchList(
      () => points,
      line,
      (point) => `${point.name} ${point.code}`,
    ),
  );
}
