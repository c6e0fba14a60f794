// Proposes a check on the nearest known point: as a day begins, and after each change of source.

import { api } from "../api.js";
import { h, redraw } from "../dom.js";
import { state } from "../state.js";
import { distance, t } from "../text.js";
import { button } from "../widgets.js";

const ASK_EVERY = 5000;

/** `goTo` is given the known point's id. */
export function dayCheck(scope, goTo) {
  const element = h("section.card", { id: "day-check", hidden: true });
  let source = null;

  async function refresh() {
    const answer = state.job && (await api("GET", `jobs/${state.job.job.id}/day-check`).catch(() => null));
    element.hidden = !answer?.due;
    if (element.hidden) return;
    const { due, known, has_known: hasKnown } = answer;
    const far = known && distance(Math.round(known.distance));
    redraw(element, [due, hasKnown, known?.id, far], () => [
      h("p.warn", {}, h("b", {}, t(`day_check.${due}`))),
      !hasKnown && h("p.soft", {}, t("day_check.no_known")),
      known && button(t("day_check.go", { name: known.name, distance: far }), () => goTo(known.id)),
    ]);
  }
  scope.on("job", refresh);
  scope.on("status", () => {
    const now = JSON.stringify([state.status?.source, state.status?.source_frame, state.position?.e == null]);
    if (now !== source) refresh();
    source = now;
  });
  scope.every(ASK_EVERY, refresh);
  return element;
}
