// The working screen: the map with its tools, and the dock with the height and the Measure button.

import { h, icon, put, redraw } from "../dom.js";
import { prefer, preferences } from "../preferences.js";
import { readout } from "../readout.js";
import { Scope, state } from "../state.js";
import { distance, frame, t } from "../text.js";
import { button } from "../widgets.js";
import { MapCanvas } from "./canvas.js";
import { entry } from "./entry.js";
import {
  barMetres,
  baseName,
  ground,
  groundColours,
  isLacking,
  loadDrawings,
  loadMaps,
  loadOfficial,
  paintGround,
} from "./ground.js";
import { guidance, targetPanel } from "./guidance.js";
import { heading } from "./heading.js";
import { highlight, paintLines, paintPoints, paintRover, paintWay } from "./job-layer.js";
import { showLayers } from "./layers.js";
import { prompts } from "./prompts.js";
import { recentPoints } from "./recent.js";
import { selectionPanel } from "./selection.js";
import { here, openTool, select, session } from "./session.js";
import { asksAt, thingOf } from "./things.js";
import { showTools } from "./tools.js";
import { boundsOf } from "./view.js";

const WORKING_SCALE = 9;

let lastView = null;

export function mapScreen(scope) {
  let [overlay, chosen, staked] = [null, null, null];
  const map = new MapCanvas(scope.signal, `${t("nav.map")} ${frame("LV95")}`, { paintGround, paintTop, tap });
  const furniture = mapFurniture(map);
  // Before any panel listens, so that each sees what the job now says of a drawing's heights.
  scope.on("job", () => loadDrawings().catch(() => {}));

  function paintTop(pen, view) {
    const colours = groundColours();
    highlight(pen, view, staked, colours.aim);
    highlight(pen, view, chosen, colours.accent);
    paintLines(pen, view, colours);
    overlay?.paint(pen, view, colours);
    paintPoints(pen, view, colours);
    paintWay(pen, view, colours);
    paintRover(pen, view, colours);
    furniture.refresh();
  }

  function tap(place, reach) {
    if (overlay?.tap?.(...place, reach)) return;
    const asks = asksAt(place, reach);
    const isBare = asks.map(thingOf).every((thing) => !thing.place && thing.ask.near == null);
    if (isBare && session.choices.length) select();
    else select(...asks, { kind: "place", e: place[0], n: place[1] });
  }

  const [guide, measuring] = [guidance(scope), entry(scope)];
  const panels = {
    tool: h("section.panel", { id: "tool" }),
    selection: selectionPanel(scope),
    target: targetPanel(scope),
    idle: recentPoints(scope),
  };
  const dock = h(
    "aside.dock",
    {},
    h("a.heights", { href: "#live" }, readout(scope, ".compact")),
    h("div.panels", {}, measuring.result, Object.values(panels)),
    measuring.element,
  );

  let [tool, toolScope] = [null, new Scope()];
  scope.signal.addEventListener("abort", () => {
    toolScope.abort();
    lastView = map.view.size[0] ? { view: map.view, following: map.following } : lastView;
  });
  function refresh() {
    if (tool !== session.tool) {
      toolScope.abort();
      [tool, toolScope] = [session.tool, new Scope()];
      overlay = tool?.open(toolScope, map);
      const close = button(icon("close"), () => openTool(null), ".plain", { "aria-label": t("close") });
      put(panels.tool, tool && [h("header", {}, h("div", {}, h("b", {}, tool.title)), close), overlay.panel]);
    }
    [chosen, staked] = [thingOf(session.choices[0]), thingOf(state.target?.ask)];
    const front = chosen ? "selection" : tool ? "tool" : state.target ? "target" : "idle";
    for (const [name, panel] of Object.entries(panels)) panel.hidden = name !== front;
    dock.dataset.front = front;
    const revealed = thingOf(session.reveal);
    if (revealed?.place || revealed?.vertices?.length)
      map.show(boundsOf(revealed.place ? [revealed.place] : revealed.vertices));
    session.reveal = null;
    map.draw();
  }
  for (const event of ["map", "job", "ground"]) scope.on(event, refresh);
  scope.on("ground", () => map.redraw());
  keepInView(scope, map);
  keepAwake(scope);

  // The rounds also make up for a request that was lost, and for what another tablet changed.
  scope.every(5000, () => Promise.all([loadMaps(), loadDrawings()]));
  scope.every(500, loadOfficial);

  const over = h("div.over", {}, guide.numbers, prompts(scope), guide.eye, furniture.tools);
  return h("div.work", {}, h("div.map", {}, map.element, furniture.legend, over), dock);
}

/** Only where the browser allows it, which is not over plain http. It lets go whenever the page is hidden. */
function keepAwake({ signal }) {
  async function hold() {
    const lock = await navigator.wakeLock?.request().catch(() => null);
    if (signal.aborted) lock?.release();
    else signal.addEventListener("abort", () => lock?.release());
  }
  document.addEventListener("visibilitychange", hold, { signal });
  hold();
}

function jobBounds() {
  const points = [...(state.job?.known ?? []), ...(state.job?.points ?? [])].filter(({ e }) => e != null);
  const corners = (state.job?.drawings ?? []).flatMap(({ bounds }) => [bounds.slice(0, 2), bounds.slice(2)]);
  const places = points.length ? points.map(({ e, n }) => [e, n]) : corners;
  return places.length ? boundsOf(places) : null;
}

/** The map opens where it was left, else on the rover, else on the job. It returns to the rover to guide it. */
function keepInView(scope, map) {
  let [isPlaced, target] = [Boolean(lastView), state.target];
  if (lastView) Object.assign(map, lastView);
  scope.on("position", () => {
    map.goal = { centre: here(), rotation: preferences.headingUp ? (heading ?? 0) : 0 };
    if (here() && !isPlaced) Object.assign(map.view, { centre: here(), scale: WORKING_SCALE });
    isPlaced ||= Boolean(here());
    map.draw();
  });
  scope.on("job", () => {
    if (isPlaced || !state.position || !jobBounds()) return;
    isPlaced = true;
    map.show(jobBounds());
  });
  scope.on("map", () => {
    map.following ||= Boolean(state.target) && state.target !== target;
    target = state.target;
  });
}

function mapFurniture(map) {
  const tool = (name, key, action, classes = "") =>
    button(icon(name), action, classes, { "aria-label": t(key), title: t(key) });
  const compass = tool("needle", "map.heading_up", () => prefer({ headingUp: !preferences.headingUp }), ".compass");
  function locate() {
    if (map.isFollowing && jobBounds()) return map.show(boundsOf([here()], jobBounds()));
    if (!here()) return jobBounds() && map.show(jobBounds());
    map.following = true;
    map.zoom(map.view.scale < 1 ? WORKING_SCALE / map.view.scale : 1);
  }
  const follow = tool("follow", "plan.follow", locate);
  const [bar, credit] = [h("span.scale", { id: "scale" }), h("small.credit", { id: "credit" })];
  const tools = h(
    "div.tools",
    {},
    tool("layers", "layers.title", () => showLayers(map)),
    tool("tools", "tools.title", showTools, ".last-above"),
    compass,
    tool("plus", "plan.in", () => map.zoom(2), ".zoom"),
    tool("minus", "plan.out", () => map.zoom(0.5), ".zoom"),
    follow,
  );
  function refresh() {
    const { view } = map;
    const metres = barMetres(view);
    const source = baseName() && (ground.maps.simulated ? t("map.simulated") : ground.maps.bases[baseName()].credit);
    redraw(bar, metres, () => distance(metres));
    redraw(credit, [source, isLacking()], () => [source, isLacking() && h("b.warn", {}, ` ${t("map.offline")}`)]);
    bar.style.width = `${Math.round(metres * view.scale)}px`;
    compass.firstChild.style.rotate = `${-view.rotation}rad`;
    compass.setAttribute("aria-pressed", String(Boolean(preferences.headingUp)));
    follow.setAttribute("aria-pressed", String(map.isFollowing));
  }
  return { tools, legend: h("div.legend", {}, bar, credit), refresh };
}
