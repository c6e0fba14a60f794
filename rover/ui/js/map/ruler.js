// Distance, slope and area between tapped things.

import { h, put } from "../dom.js";
import { state } from "../state.js";
import { frame, number, signed, t } from "../text.js";
import { button, facts } from "../widgets.js";
import { apart, areaOf, crossesItself, lengthOf, nearestOn, onScreen, segmentsOf } from "./geometry.js";
import { labeller, mark, stroke } from "./ink.js";
import { here } from "./session.js";
import { asksAt, spot, thingOf } from "./things.js";

const GON = 200 / Math.PI;

/** On a line, the foot of the perpendicular from the stop before; on nothing, the place under the finger. */
function stopAt(place, reach, before) {
  const thing = asksAt(place, reach)
    .map(thingOf)
    .find((each) => each.place || each.ask.near != null);
  if (thing?.place) return thing;
  if (!thing) return { title: t("map.place"), place, doubts: [t("ruler.by_finger")] };
  const ends = thing.vertices.slice(thing.ask.near, thing.ask.near + 2);
  return {
    title: thing.title,
    place: nearestOn(...ends, before?.place ?? place),
    doubts: before ? thing.doubts : [t("ruler.by_finger")],
  };
}

function poleStop() {
  if (state.link !== "live" || !here()) throw new Error(t("alarm.none"));
  const { position } = state;
  const stop = { ...spot({ ...position, fit: position.fit ?? "" }), title: t("bar.pole") };
  if (position.fix !== "fixed") stop.doubts.unshift(t(`fix.${position.fix}`));
  const lacksPole = position.doubts.some(({ code }) => code === "no_pole");
  return lacksPole ? { ...stop, h: null, doubts: [t("doubt.pole_unknown"), ...stop.doubts] } : stop;
}

/** An official or levelled height has no `fit`, and compares with any. One from GNSS without a fit has "". */
const isOneSystem = (a, b) => a.system && a.system === b.system && (a.fit == null || b.fit == null || a.fit === b.fit);

function lastLeg(from, to) {
  const level = apart(from.place, to.place);
  const azimuth = (Math.atan2(to.place[0] - from.place[0], to.place[1] - from.place[1]) * GON + 400) % 400;
  const hasHeights = from.h != null && to.h != null;
  const rise = hasHeights && isOneSystem(from, to) ? to.h - from.h : null;
  const systems = [from, to].map(({ system, fit }) => frame(system ?? "?") + (fit ? ` (${fit})` : "")).join(" / ");
  return {
    pairs: [
      [t("ruler.distance"), `${number(level)} m`],
      rise !== null && ["ΔH", `${signed(rise)} m`],
      rise !== null && level > 0.01 && [t("ruler.slope"), `${signed((100 * rise) / level, 2)} %`],
      rise !== null && [t("ruler.slant"), `${number(Math.hypot(level, rise))} m`],
      level > 0.01 && [t("ruler.azimuth"), `${number(azimuth, 2)} gon`],
    ],
    remark: hasHeights && rise === null && t("ruler.other_systems", { systems }),
  };
}

export function ruler(scope, map) {
  const [stops, results] = [[], h("div.stack", { id: "ruler" })];
  const places = () => stops.map(({ place }) => place);
  const ring = () => [...places(), stops[0].place];

  function described() {
    const [from, to] = stops.slice(-2);
    const { pairs, remark } = lastLeg(from, to);
    const isCrossed = stops.length > 3 && crossesItself(ring());
    return [
      h("b", {}, `${from.title} → ${to.title}`),
      facts([
        ...pairs,
        stops.length > 2 && [t("ruler.length"), `${number(lengthOf(places()))} m`],
        stops.length > 2 && !isCrossed && [t("ruler.area"), `${number(areaOf(ring()), 2)} m²`],
      ]),
      [remark, isCrossed && t("doubt.line_crosses_itself"), ...new Set(stops.flatMap(({ doubts }) => doubts))]
        .filter(Boolean)
        .map((text) => h("p.warn", {}, text)),
    ];
  }
  function refresh() {
    put(results, stops.length > 1 ? described() : h("p.soft", {}, t("ruler.how")));
    map.draw();
  }
  function paint(pen, view, colours) {
    const label = labeller(pen, colours);
    if (stops.length > 2) Object.assign(pen, { fillStyle: `${colours.aim}22` }).fill(onScreen(ring(), view));
    if (stops.length > 1) stroke(pen, onScreen(places(), view), colours.aim, 3);
    for (const place of places()) mark(pen, "ring", view.toScreen(...place), 12, null, colours.aim, 3);
    for (const [a, b] of segmentsOf(places()))
      label(`${number(apart(a, b), 2)} m`, view.toScreen((a[0] + b[0]) / 2, (a[1] + b[1]) / 2), {
        size: 16,
        weight: 800,
        centred: true,
      });
  }
  const chip = (label, action) => button(label, () => (action(), refresh()), ".chip");
  const chips = [
    chip(t("ruler.pole"), () => stops.push(poleStop())),
    chip(t("undo"), () => stops.pop()),
    chip(t("ruler.clear"), () => stops.splice(0)),
  ];
  // A point may be mended or deleted meanwhile. A place that was no point stays as it was taken.
  scope.on("job", () => {
    const current = stops.map((stop) => (stop.ask ? thingOf(stop.ask) : stop));
    stops.splice(0, stops.length, ...current.filter((stop) => stop?.place));
    refresh();
  });
  return {
    panel: h("div.stack", {}, results, h("div.chips", {}, chips)),
    paint,
    tap: (e, n, reach) => (stops.push(stopAt([e, n], reach, stops.at(-1))), refresh(), true),
  };
}
