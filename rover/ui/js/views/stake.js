import { bullseye, ON_POINT } from "../charts/bullseye.js";
import { h, put, redraw } from "../dom.js";
import { chooseStake, demo, isDemo, state } from "../state.js";
import { distance, doubt, frame, number, t } from "../text.js";
import { button, card, dialog, item, row, searchList } from "../widgets.js";
import { importKnown } from "./job-files.js";
import { withJob } from "./need-job.js";
import { occupationPanel, occupy } from "./occupation.js";

const known = (id) => state.job?.known.find((point) => point.id === id);

export function stake(scope) {
  const [chooser, target, guide, actions] = [h("div.stack"), h("div"), h("div.guide", { id: "guide" }), h("div.stack")];
  const panel = occupationPanel(scope, "check", actions);
  const working = [card(null, target), card(null, guide, panel.control)];

  function refresh() {
    const [start, end] = [known(state.stake.start), known(state.stake.end)];
    redraw(chooser, [start, end, state.job?.known.length], () => choices(start, end));
    redraw(actions, [start, end, isDemo()], () => start && actionsFor(start, end));
    for (const part of working) part.hidden = !start;
    const found = start && state.position?.stake;
    const direction = found?.length && [(end.e - start.e) / found.length, (end.n - start.n) / found.length];
    put(target, found && bullseye(found.d_e, found.d_n, t("nav.stake"), direction));
    put(guide, found ? guidance(found) : h("p.warn.cut", {}, t("alarm.none")));
  }
  for (const event of ["position", "job"]) scope.on(event, refresh);

  return withJob(
    scope,
    h(
      "div.columns",
      {},
      h("div.stack", {}, card(null, chooser), working[0]),
      h("div.stack", {}, working[1], panel.result),
    ),
  );
}

function choices(start, end) {
  if (!state.job?.known.length)
    return [h("p", {}, t("stake.no_known")), button(t("known.import"), importKnown, ".primary.huge")];
  if (!start)
    return button(t("stake.choose"), () => pick(t("stake.choose"), (point) => chooseStake(point.id)), ".primary.huge");
  return row(
    button(
      `${t("stake.point")}: ${start.name}`,
      () => pick(t("stake.choose"), (point) => chooseStake(point.id)),
      ".primary",
    ),
    end
      ? button(`${t("stake.line")}: ${end.name} ✕`, () => chooseStake(start.id), ".primary")
      : button(`${t("stake.line")} …`, () => pick(t("stake.line"), (point) => chooseStake(start.id, point.id), start)),
  );
}

function pick(title, choose, except) {
  const here = state.position;
  const far = (point) => (here?.e == null ? 0 : Math.hypot(point.e - here.e, point.n - here.n));
  const nearestFirst = state.job.known.filter((point) => point !== except).sort((a, b) => far(a) - far(b));
  const line = (point) =>
    item(
      [point.name, point.code],
      [here?.e == null ? "" : distance(far(point)), point.label && frame(point.label)],
      () => (panel.close(), choose(point)),
    );
  const panel = dialog(
    title,
    searchList(
      () => nearestFirst,
      line,
      (point) => `${point.name} ${point.code}`,
    ),
  );
}

function actionsFor(start, end) {
  const goal = end ? [(start.e + end.e) / 2, (start.n + end.n) / 2] : [start.e, start.n];
  return [
    !end && button(t("check.start"), () => occupy({ name: start.name, purpose: "check" }), ".primary.huge"),
    isDemo() && button(t("demo.walk"), () => demo({ walk_to: goal })),
  ];
}

function guidance({ d_e, d_n, cut, design, chainage, offset, length, doubts }) {
  const part = (label, value, classes = "") => h(`div${classes}`, {}, h("span", {}, label), h("b.current", {}, value));
  const metres = (value) => `${number(Math.abs(value), Math.abs(value) < 100 ? 3 : 1)} m`;
  const level = cut != null && Math.abs(cut) <= ON_POINT;
  return [
    part(d_n >= 0 ? `↑ ${t("stake.north")}` : `↓ ${t("stake.south")}`, metres(d_n)),
    part(d_e >= 0 ? `→ ${t("stake.east")}` : `← ${t("stake.west")}`, metres(d_e)),
    length != null && [
      part(`${t("stake.chainage")} / ${number(length, 1)} m`, `${number(chainage)} m`),
      part(t(offset >= 0 ? "stake.right" : "stake.left"), metres(offset)),
    ],
    cut == null
      ? h("p.cut.warn", {}, t("stake.no_height"))
      : h(
          "div.cut",
          {},
          part(cut > 0 ? `▼ ${t("stake.cut")}` : `▲ ${t("stake.fill")}`, metres(cut), level ? ".good" : ""),
          h("p.soft", {}, `${t("stake.design")}: ${frame(design)}`),
        ),
    doubts.map((found) => h("p.cut.warn", {}, doubt(found))),
  ];
}
