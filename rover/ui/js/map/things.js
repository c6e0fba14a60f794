// Whatever can be tapped, in one form. An `ask` names a thing, for the map and for the service alike.

import { translated } from "../api.js";
import { state } from "../state.js";
import { doubt, has, number, splitLabel, t } from "../text.js";
import { lineTitle } from "./codes.js";
import { AREA, POINT, SURFACE } from "./drawing.js";
import { apart, contains, isClosed, nearestOn, segmentsOf } from "./geometry.js";
import { ground, officialPoints, shownLayers } from "./ground.js";

/** A line must be this much nearer than a point to win the tap, as a part of the finger's reach. */
const HANDICAP = { own: -0.5, point: -0.3, vertex: 0, line: 0.55, surface: 2, area: 3 };

export const layerName = (layer) => (layer.kind && has(`layer.${layer.kind}`) ? t(`layer.${layer.kind}`) : layer.name);
export const doubtsOf = (point) =>
  (point.findings ?? point.doubts).filter(({ weight }) => weight !== "note").map(doubt);

export function spot(point, remark) {
  if (!point) return null;
  const place = point.e == null ? null : [point.e, point.n];
  const { name, h, fit } = point;
  return { title: name, remark, place, h, system: splitLabel(point.label)[1], fit, doubts: doubtsOf(point), point };
}

const FINDERS = {
  point: ({ key }) => {
    const point = state.job.points.find((each) => each.keys.includes(key));
    return point && { ...spot(point, point.code), fit: point.fit ?? "" };
  },
  known: ({ key, to }) => {
    const [start, end] = [key, to].map((wanted) => state.job.known.find((each) => each.name === wanted));
    if (!to) return spot(start, [t("map.known"), start?.code].filter(Boolean).join(" · "));
    const vertices = start && end && [start, end].map(({ e, n, h }) => [e, n, h, 0]);
    return vertices && { title: `${start.name} – ${end.name}`, vertices, doubts: [start, end].flatMap(doubtsOf) };
  },
  official: ({ name }) =>
    spot(
      officialPoints().find((point) => point.name === name),
      t("map.official"),
    ),
  place: ({ e, n }) => ({ title: t("map.place"), place: [e, n], doubts: [] }),
  line: ({ key, segment }) => {
    const line = state.job.lines.find((each) => each.key === key);
    return (
      line && {
        title: lineTitle(line),
        vertices: partOf(line.vertices, segment),
        doubts: doubtsOf(line),
        line,
        attributes: line.attributes,
      }
    );
  },
  feature,
};

const partOf = (vertices, segment) => (segment == null ? vertices : vertices.slice(segment, segment + 2));

function feature({ key, index, vertex, segment }) {
  const drawing = ground.drawings.get(key);
  if (!drawing) return null;
  const [details, shape] = [drawing.details(index), drawing.shape(index)];
  const layer = layerName(drawing.about.layers[drawing.layer(index)]);
  const common = {
    title: details.name || layer || drawing.about.name,
    remark: [details.name && layer, details.code, drawing.about.name].filter(Boolean).join(" · "),
    attributes: details.attributes,
    system: drawing.about.system && (details.epoch ? `${drawing.about.frame} ${details.epoch}` : drawing.about.system),
    fit: drawing.about.fit,
    doubts: [details.status, details.warning].filter(Boolean).map(translated),
    startChainage: segment == null ? details.start_chainage : 0,
  };
  if (shape === SURFACE) return { ...common, isSurface: true };
  const vertices = drawing.vertices(index);
  if (shape !== POINT && vertex == null) {
    const holes = shape === AREA ? drawing.holes(index) : [];
    return { ...common, vertices: partOf(vertices, segment), holes };
  }
  const [e, n, h] = vertices[vertex ?? 0];
  const title = vertex == null ? common.title : `${common.title} · ${t("map.vertex", { number: vertex + 1 })}`;
  return { ...common, title, name: vertex == null && details.name, place: [e, n], h };
}

/** Null if it is gone, or its drawing has not arrived yet. */
export function thingOf(ask) {
  const thing = ask && (state.job || ask.kind === "place") && FINDERS[ask.kind](ask);
  return thing ? { ...thing, ask } : null;
}

export const heightText = ({ h, system }) =>
  h == null ? null : `${number(h)} m ${system ?? `(${t("drawing.unstated")})`}`;

export const askFor = {
  point: (point) => ({ kind: "point", key: point.keys[0] }),
  known: (point) => ({ kind: "known", key: point.name }),
  official: (point) => ({ kind: "official", name: point.name }),
};

/** Asks for all that lies at a place, the likeliest first. One for a line says in `near` which segment was tapped. */
export function asksAt(place, reach) {
  const found = [];
  const offer = (ask, rank, far) => far <= reach && found.push({ ask, score: far / reach + HANDICAP[rank] });
  const lists = { point: state.job?.points, known: state.job?.known, official: officialPoints() };
  for (const [kind, points] of Object.entries(lists))
    for (const point of points ?? [])
      if (point.e != null) offer(askFor[kind](point), "own", apart([point.e, point.n], place));
  for (const { key, vertices } of state.job?.lines ?? []) {
    const gaps = segmentsOf(vertices).map((ends) => apart(nearestOn(...ends, place), place));
    const least = Math.min(...gaps);
    if (least <= reach) offer({ kind: "line", key, near: gaps.indexOf(least) }, "line", least * 0.9);
    else if (isClosed(vertices) && contains(vertices, place)) offer({ kind: "line", key }, "area", -reach * 1.5);
  }
  for (const [key, drawing] of ground.drawings)
    for (const { index, rank, far, vertex, segment } of drawing.at(place, reach, shownLayers(drawing)))
      offer({ kind: "feature", key, index, vertex, near: segment }, rank, far);
  const identity = ({ near, ...ask }) => JSON.stringify(ask);
  const asks = found
    .sort((a, b) => a.score - b.score)
    .map(({ ask }) => ask)
    .slice(0, 30);
  return asks.filter((ask, at) => asks.findIndex((other) => identity(other) === identity(ask)) === at).slice(0, 8);
}

/** Whether a point was stored on this very design point. */
export function stakedTest() {
  const identity = ({ kind, to, key, index, vertex }) => [kind, to, key, index ?? 0, vertex].join();
  const done = new Set(state.job?.staked.map(({ target }) => identity(target)));
  return (ask) => done.has(identity(ask));
}

/** The nearest of a point's kind that is not staked yet: of its code, its layer, or its line. */
export function nextNearest(ask, from) {
  const [isStaked, thing] = [stakedTest(), thingOf(ask)];
  if (!thing?.place) return null;
  const open = siblings(ask, thing).filter(([other, place]) => apart(place, thing.place) > 0.001 && !isStaked(other));
  const far = ([, place]) => apart(place, from ?? thing.place);
  return open.length ? open.reduce((best, each) => (far(each) < far(best) ? each : best))[0] : null;
}

function siblings(ask, thing) {
  if (ask.kind === "known")
    return state.job.known
      .filter(({ code }) => code === thing.point.code)
      .map((point) => [askFor.known(point), [point.e, point.n]]);
  if (ask.kind === "point")
    return state.job.points
      .filter(({ due, e }) => due != null && e != null)
      .map((point) => [askFor.point(point), [point.e, point.n]]);
  if (ask.kind !== "feature") return [];
  const [drawing, { kind, key }] = [ground.drawings.get(ask.key), ask];
  if (ask.vertex == null)
    return drawing
      .pointsOn(drawing.layer(ask.index))
      .map((index) => [{ kind, key, index }, drawing.vertices(index)[0]]);
  const vertices = drawing.vertices(ask.index);
  return (isClosed(vertices) ? vertices.slice(0, -1) : vertices).map((place, vertex) => [
    { kind, key, index: ask.index, vertex },
    place,
  ]);
}
