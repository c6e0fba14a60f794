// The last points, where the dock has room for them.

import { h, redraw } from "../dom.js";
import { state } from "../state.js";
import { frame, splitLabel, t } from "../text.js";
import { item, warnings } from "../widgets.js";
import { codeLabel, swatch } from "./codes.js";
import { select } from "./session.js";
import { askFor, doubtsOf } from "./things.js";

const MOST = 5;

function line(point) {
  const [figure = "–", system] = splitLabel(point.label);
  const remark =
    point.verdict === "accepted"
      ? warnings(doubtsOf(point)) || codeLabel(point.code)
      : h(`b.${point.verdict}`, {}, t(`verdict.${point.verdict}`));
  return item([h("b", {}, swatch(point.code), point.name), remark], [figure, system && frame(system)], () =>
    select(askFor.point(point)),
  );
}

export function recentPoints(scope) {
  const element = h("section.panel.recent");
  scope.on("job", () => {
    const points = (state.job?.points ?? []).slice(-MOST).reverse();
    redraw(element, points, () =>
      points.length ? h("div.list", {}, points.map(line)) : h("p.soft", {}, t("map.how")),
    );
  });
  return element;
}
