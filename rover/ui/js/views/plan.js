import { PlanCanvas } from "../charts/plan-canvas.js";
import { h, icon, put } from "../dom.js";
import { chooseStake, demo, isDemo, state } from "../state.js";
import { coordinate, frame, t } from "../text.js";
import { button, facts, row } from "../widgets.js";
import { showPoint } from "./point-details.js";

export function plan(scope) {
  const canvas = h("canvas", { role: "img", "aria-label": `${t("nav.plan")} ${frame("LV95")}` });
  const selection = h("section.card", { hidden: true });
  const view = new PlanCanvas(canvas, (point, [e, n]) => {
    view.selected = point;
    view.draw();
    selection.hidden = !point && !(isDemo() && selection.hidden);
    put(selection, describe(point ?? { e, n }));
  });

  let fitted = false;
  function refresh() {
    const { position, link } = state;
    view.rover = position?.e == null ? null : { e: position.e, n: position.n, current: link === "live" };
    fitted ||= view.fit();
    view.draw();
  }
  scope.on("job", () => {
    fitted &&= view.points.length > 0;
    view.points = [...(state.job?.known ?? []), ...(state.job?.points ?? [])].filter((point) => point.e != null);
    refresh();
  });
  scope.on("position", refresh);
  const resizes = new ResizeObserver(refresh);
  resizes.observe(canvas);
  scope.signal.addEventListener("abort", () => resizes.disconnect());

  const tool = (label, name, action) => button(label, action, "", { "aria-label": t(`plan.${name}`) });
  const tools = [
    tool("+", "in", () => view.zoom(2)),
    tool("−", "out", () => view.zoom(0.5)),
    tool(icon("fit"), "all", () => view.fit()),
    tool(icon("stake"), "follow", () => (view.following = true)),
  ];
  return h("div.plan", {}, canvas, h("div.tools", {}, tools), selection);
}

function describe(point) {
  const stakeOut = () => (chooseStake(point.id), (location.hash = "stake"));
  return [
    point.name && h("b", {}, point.name, " ", h("small", {}, point.code)),
    facts([["E", coordinate(point.e)], ["N", coordinate(point.n)], point.label && ["H", frame(point.label)]]),
    row(
      point.id && button(t("nav.stake"), stakeOut, ".primary"),
      point.verdict && button(t("point.details"), () => showPoint(point.name), ".primary"),
      isDemo() && button(t("demo.walk"), () => demo({ walk_to: [point.e, point.n] })),
    ),
  ];
}
