// The way to what is staked: large figures over the map, a bullseye when close, and the target's panel in the dock.

import { translated } from "../api.js";
import { bullseye, ON_POINT } from "../charts/bullseye.js";
import { h, icon, put, redraw } from "../dom.js";
import { prefer, preferences } from "../preferences.js";
import { demo, events, isDemo, state, tell } from "../state.js";
import { doubt, frame, number, t } from "../text.js";
import { button, dialog, numberField, row, switchField, toast } from "../widgets.js";
import { lengthOf } from "./geometry.js";
import { facing, followTrack, heading } from "./heading.js";
import { aimAt, guideTo, here, remember, remembered } from "./session.js";
import { doubtsOf, nextNearest, thingOf } from "./things.js";
import { allowSound, approach, isSounding } from "./tones.js";

const [CLOSE, FAR_AGAIN] = [1, 1.4];

const metres = (value) => number(Math.abs(value), Math.abs(value) < CLOSE ? 3 : Math.abs(value) < 100 ? 2 : 0);
const figure = (arrow, label, value, classes = "") =>
  h(
    `div.figure${classes}`,
    {},
    h("span", {}, label),
    h("b.current", {}, h("i", { "aria-hidden": "true" }, arrow), value, h("small", {}, " m")),
  );

/** The azimuth that the directions refer to; null for the compass's. */
const faced = () => (preferences.byCompass ? null : heading);

function directions({ d_e, d_n }) {
  const [ahead, right] = facing(faced() ?? 0, d_e, d_n);
  const words = faced() === null ? ["north", "south", "east", "west"] : ["forward", "back", "go_right", "go_left"];
  return [
    figure(ahead >= 0 ? "↑" : "↓", t(`stake.${words[ahead >= 0 ? 0 : 1]}`), metres(ahead)),
    figure(right >= 0 ? "→" : "←", t(`stake.${words[right >= 0 ? 2 : 3]}`), metres(right)),
  ];
}

function figures(stake, isSurface, isSound) {
  const { cut, chainage, offset, design, doubts } = stake;
  const { fix } = state.position;
  const isDoubtful = doubts.length > 0 || doubtsOf(state.position).length > 0;
  const isLevel = isSound && !isDoubtful && Math.abs(cut) <= ON_POINT;
  const along =
    chainage != null &&
    `${t("stake.chainage")} ${number(chainage)} m · ${t(offset >= 0 ? "stake.right" : "stake.left")} ${number(Math.abs(offset))} m`;
  return [
    h(
      "div.figures",
      {},
      !isSurface && directions(stake),
      cut != null &&
        figure(
          cut > 0 ? "▼" : "▲",
          t(cut > 0 ? "stake.cut" : "stake.fill"),
          number(Math.abs(cut)),
          isLevel ? ".level.good" : ".level",
        ),
    ),
    along && h("p.current", {}, along),
    design && h("p.soft", {}, `${t("stake.design")} ${frame(design)}`),
    doubts.map((each) => h(each.weight === "note" ? "p.soft" : "p.warn", {}, doubt(each))),
    cut != null && fix !== "fixed" && h("p.warn", {}, t(`fix.${fix}`)),
  ];
}

export function guidance(scope) {
  const [numbers, eye] = [h("div.guide", { id: "guide" }), h("div.eye")];
  let [isClose, thing] = [false, null];
  for (const event of ["map", "job", "ground"]) scope.on(event, () => (thing = thingOf(state.target?.ask)));
  function refresh() {
    const stake = state.target && state.position?.stake;
    const far = stake?.d_e == null || thing?.isSurface ? Infinity : Math.hypot(stake.d_e, stake.d_n);
    const isSpot = Boolean(thing?.place) || state.target?.ask.chainage != null;
    // A float or an old position may lie on the point while the pole does not.
    const isSound = state.link === "live" && state.position.fix === "fixed";
    isClose = isSpot && far < (isClose ? FAR_AGAIN : CLOSE);
    if (state.link === "live") followTrack(state.position, isClose);
    if (isSound) approach(far, far <= ON_POINT);
    [numbers.hidden, eye.hidden] = [!state.target, !isClose];
    if (!state.target) return;
    put(
      numbers,
      stake?.doubts
        ? figures(stake, thing?.isSurface, isSound)
        : h("p.warn", {}, stake?.error ? translated(stake.error) : t("alarm.none")),
    );
    if (!isClose) return;
    const [ahead, right] = facing(faced() ?? 0, stake.d_e, stake.d_n);
    put(eye, bullseye(right, ahead, faced() ?? 0, isSound, t("nav.stake")));
  }
  for (const event of ["position", "map"]) scope.on(event, refresh);
  return { numbers, eye };
}

function following({ ask }) {
  if (ask.chainage == null) return nextNearest(ask, here());
  const [thing, { step }] = [thingOf(ask), remembered()];
  const end = thing && (thing.startChainage ?? 0) + lengthOf(thing.vertices);
  return step && ask.chainage < end - 0.001 ? { ...ask, chainage: Math.min(ask.chainage + step, end) } : null;
}

/** After a point is stored on the target: on to the next one. A failed check, a whole line and a surface stay. */
export function advance({ check, point }) {
  const { target } = state;
  if (!target || check?.agrees === false || point?.verdict === "rejected") return;
  if (target.purpose === "stake" && !thingOf(target.ask)?.place && target.ask.chainage == null) return;
  const next = target.purpose !== "check" && following(target);
  aimAt(next || null, target.purpose);
}

function editStation(ask, thing) {
  const optional = (key, value, more) => numberField(`${t(key)} [m]`, value, { required: false, ...more });
  const chainage = optional("stake.chainage", ask.chainage == null ? "" : number(ask.chainage), {
    placeholder: t("stake.nearest"),
  });
  const [step, offset] = [
    optional("stake.step", remembered().step),
    optional("stake.offset", Math.abs(ask.offset) || ""),
  ];
  const [left, reverse] = [switchField(t("stake.left"), ask.offset < 0), switchField(t("stake.reverse"), ask.reverse)];
  const first = thing.startChainage ?? 0;
  const last = first + lengthOf(thing.vertices);
  const range = t("stake.range", { first: number(first), last: number(last) });
  function apply() {
    if (chainage.number !== null && !(chainage.number > first - 0.001 && chainage.number < last + 0.001))
      throw new Error(range);
    remember({ step: step.number > 0 ? step.number : null });
    const aside = left.checked ? -Math.abs(offset.number) : (offset.number ?? 0);
    guideTo({ ...ask, chainage: chainage.number, offset: aside, reverse: reverse.checked });
    panel.close();
  }
  const panel = dialog(
    thing.title,
    h("p.soft", {}, range),
    row(chainage, step),
    row(offset, left),
    reverse,
    button(t("apply"), apply, ".primary"),
  );
}

function toggle(name, label, isOn, set) {
  const flip = () => (prefer(set(!isOn)), allowSound(), tell("map"));
  return button(icon(name), flip, ".chip", { "aria-pressed": String(isOn), "aria-label": label, title: label });
}

async function walk() {
  while (state.target && !state.position?.stake)
    await new Promise((resume) => events.addEventListener("position", resume, { once: true }));
  const { e, n, stake } = state.position;
  if (stake?.d_e != null) await demo({ walk_to: [e + stake.d_e, n + stake.d_n] });
}

function targetContent(target, thing) {
  const { ask, purpose } = target;
  const station = [
    ask.chainage != null && `${t("stake.chainage")} ${number(ask.chainage)} m`,
    ask.offset && `${t(ask.offset > 0 ? "stake.right" : "stake.left")} ${number(Math.abs(ask.offset))} m`,
  ];
  const next = () => (following(target) ? guideTo(following(target), purpose) : toast(t("stake.all_done")));
  return [
    h(
      "header",
      {},
      h(
        "div",
        {},
        h("b", {}, thing?.title ?? "…"),
        h("small", {}, [t(`purpose.${purpose}`), ...station].filter(Boolean).join(" · ")),
      ),
      button(icon("close"), () => guideTo(null), ".plain", { "aria-label": t("stake.stop") }),
    ),
    h(
      "div.chips",
      {},
      thing?.vertices && button(t("stake.station"), () => editStation(ask, thing), ".chip"),
      purpose !== "check" &&
        (thing?.place || ask.chainage != null) &&
        button([t("stake.next"), icon("next")], next, ".chip"),
      isDemo() &&
        !thing?.isSurface &&
        button([icon("walk"), t("demo.walk_short")], walk, ".chip", { "aria-label": t("demo.walk") }),
      toggle("sound", t("stake.tones"), isSounding(), (tones) => ({ tones })),
      toggle("compass", t("stake.by_compass"), Boolean(preferences.byCompass), (byCompass) => ({ byCompass })),
    ),
  ];
}

export function targetPanel(scope) {
  const element = h("section.panel.target", { id: "target" });
  function refresh() {
    const thing = thingOf(state.target?.ask);
    const key = [state.target, thing?.title, isDemo(), isSounding(), preferences.byCompass];
    redraw(element, key, () => state.target && targetContent(state.target, thing));
  }
  for (const event of ["map", "job", "ground", "status"]) scope.on(event, refresh);
  return element;
}
