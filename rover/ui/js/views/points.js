import { h, put } from "../dom.js";
import { lineTitle } from "../map/codes.js";
import { handOver } from "../map/hand-over.js";
import { showLine } from "../map/line-details.js";
import { doubtsOf } from "../map/things.js";
import { state } from "../state.js";
import { coordinate, frame, moment, signed, t } from "../text.js";
import { button, card, item, row, searchList, segments, warnings } from "../widgets.js";
import { importKnown } from "./job-files.js";
import { withJob } from "./need-job.js";
import { restore, showCheck, showKnown, showPoint } from "./point-details.js";

const place = (point) => `${coordinate(point.e)} / ${coordinate(point.n)}`;

const LISTS = {
  points: (point) =>
    item(
      [point.name, (point.verdict === "accepted" && warnings(doubtsOf(point))) || point.code],
      [h(`b.${point.verdict}`, {}, t(`verdict.${point.verdict}`)), point.label && frame(point.label)],
      () => showPoint(point.name),
    ),
  lines: (line) =>
    item(
      [
        lineTitle(line),
        line.members
          .map(({ name }) => name ?? "?")
          .slice(0, 12)
          .join(" · "),
      ],
      [String(line.members.length)],
      () => showLine(line.key),
    ),
  known: (point) =>
    item(
      [point.name, warnings(doubtsOf(point)) || point.code],
      [h("span", {}, place(point)), point.label && frame(point.label)],
      () => showKnown(point),
    ),
  checks: (check) =>
    item(
      [check.name, moment(check.start)],
      [
        h(check.agrees ? "b.good" : "b.bad", {}, `ΔH ${signed(check.d_h)} m`),
        `ΔE ${signed(check.d_e)} · ΔN ${signed(check.d_n)}`,
      ],
      () => showCheck(check),
    ),
  deleted: (entry) =>
    h(
      "div.item",
      {},
      h("b", {}, entry.name),
      button(t("restore"), () => restore(entry.kind, [entry.id])),
    ),
};

let shown = "points";

export function points(scope) {
  const tabs = h("div");
  const entries = () => (shown === "known" ? (state.job?.known ?? []) : [...(state.job?.[shown] ?? [])].reverse());
  const list = searchList(
    entries,
    (entry) => LISTS[shown](entry),
    (entry) => `${entry.name} ${entry.code ?? ""}`,
  );
  function refresh() {
    const pairs = Object.keys(LISTS).map((name) => [
      name,
      h("span", {}, t(`points.${name}`), " ", h("br"), String(state.job?.[name].length ?? 0)),
    ]);
    put(
      tabs,
      segments(t("nav.points"), pairs, shown, (name) => ((shown = name), refresh())),
    );
    list.refresh();
  }
  scope.on("job", refresh);
  const files = row(button(t("known.import"), importKnown), button(t("export.title"), handOver, ".primary"));
  return withJob(scope, h("div.stack.narrow", {}, card(null, files), card(null, tabs, list)));
}
