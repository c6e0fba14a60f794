// The panel of what was tapped: what it is, and what can be done with it.

import { h, icon, redraw } from "../dom.js";
import { demo, isDemo, state } from "../state.js";
import { coordinate, distance, frame, number, t } from "../text.js";
import { showKnown, showPoint } from "../views/point-details.js";
import { button, facts } from "../widgets.js";
import { attributeFacts } from "./codes.js";
import { constructFrom } from "./construct.js";
import { apart, arcBetween, areaOf, isClosed, lengthOf } from "./geometry.js";
import { ground } from "./ground.js";
import { showLine } from "./line-details.js";
import { photoButton } from "./photos.js";
import { pickPoint } from "./pick.js";
import { change, guideTo, here, select, session } from "./session.js";
import { askFor, heightText, thingOf } from "./things.js";

const MOST_ATTRIBUTES = 12;

/** An official point becomes one of the job's known points when it is first used. */
export async function usable(ask) {
  if (ask.kind !== "official") return ask;
  const [e, n] = ground.officialPlace;
  return askFor.known(await change("POST", "control-points", { json: { e, n, name: ask.name } }));
}

function measures(thing) {
  if (thing.place)
    return [["E / N", thing.place.map(coordinate).join(" / ")], thing.h != null && ["H", frame(heightText(thing))]];
  if (!(thing.vertices?.length > 1)) return [thing.system && ["H", frame(thing.system)]];
  const { vertices, holes = [], ask } = thing;
  const arc = vertices[ask.near + 1] && arcBetween(vertices[ask.near], vertices[ask.near + 1]);
  const area =
    isClosed(vertices) &&
    (thing.line ? thing.line.area : holes.reduce((rest, hole) => rest - areaOf(hole), areaOf(vertices)));
  return [
    [t("ruler.length"), `${number(lengthOf(vertices))} m`],
    area && [t("ruler.area"), `${number(area, 2)} m²`],
    arc && [t("map.radius"), `${number(arc.radius)} m`],
  ];
}

const act = (label, action, classes = "") => button(label, action, `.chip${classes}`);

function actions(thing) {
  const { near, ...ask } = thing.ask;
  const { place, point, vertices, line } = thing;
  const go = (purpose, more) => async () => guideTo({ ...(await usable(ask)), ...more }, purpose);
  const walk = isDemo() && place && act([icon("walk"), t("demo.walk")], () => (select(), demo({ walk_to: place })));
  if (ask.kind === "place") return [walk];
  const isKnown = ["known", "official"].includes(ask.kind) && place;
  const isMeasured = ask.kind === "point" && !point.construction;
  const isArc = vertices?.[near]?.[3];
  const lineTo = () => pickPoint(t("stake.line"), (end) => guideTo({ ...ask, to: end.key }), ["known"], point);
  return [
    isMeasured && place && act(t("entry.again"), go("again"), ".primary"),
    !isMeasured && (place || vertices?.length > 1) && act(t("nav.stake"), go("stake"), ".primary"),
    thing.isSurface && act(t("stake.surface"), go("stake"), ".primary"),
    near != null &&
      vertices.length > 2 &&
      act(t(isArc ? "stake.this_arc" : "stake.this_side"), go("stake", { segment: near })),
    isKnown && act(t("purpose.check"), go("check")),
    ask.kind === "known" &&
      place && [act(`${t("stake.line")} …`, lineTo), act(t("point.details"), () => showKnown(point))],
    ask.kind === "point" && [
      act(t("point.details"), () => showPoint(point.name)),
      photoButton(point),
      place && act(t("construct.title"), () => constructFrom(point)),
    ],
    line && act(t("point.details"), () => showLine(line.key)),
    walk,
  ];
}

function content(thing) {
  const [first, ...others] = session.choices;
  const far = thing.place && here() && distance(apart(thing.place, here()));
  const { verdict, note } = thing.point ?? thing.line ?? {};
  return [
    h(
      "header",
      {},
      h("div", {}, h("b", {}, thing.title), h("small", {}, [thing.remark, far].filter(Boolean).join(" · "))),
      others.length > 0 &&
        button([icon("layers"), `+${others.length}`], () => select(...others, first), ".plain", {
          "aria-label": t("map.other"),
        }),
      button(icon("close"), () => select(), ".plain", { "aria-label": t("close") }),
    ),
    h("div.chips", {}, actions(thing)),
    verdict && h(`b.${verdict}`, {}, t(`verdict.${verdict}`)),
    thing.doubts.map((text) => h("p.warn", {}, text)),
    facts([
      ...measures(thing),
      ...attributeFacts(thing.attributes ?? thing.point?.attributes).slice(0, MOST_ATTRIBUTES),
    ]),
    note && h("p.soft", {}, note),
  ];
}

export function selectionPanel(scope) {
  const element = h("section.panel", { id: "selection" });
  function refresh() {
    const thing = thingOf(session.choices[0]);
    if (!thing && session.choices.length && state.job) return select();
    redraw(element, [session.choices, state.job?.revision, thing?.doubts], () => thing && content(thing));
  }
  for (const event of ["map", "job"]) scope.on(event, refresh);
  return element;
}
