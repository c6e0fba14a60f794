// What the correction source's coordinates mean, and the base that it broadcasts.

import { h, put, redraw } from "../dom.js";
import { epochField } from "../frames.js";
import { state } from "../state.js";
import { coordinate, distance, frame, number, signed, t } from "../text.js";
import { button, card, facts, row, selectField } from "../widgets.js";
import { save } from "./setup-parts.js";

export function sourceCard(scope, { corrections }) {
  const epoch = epochField(t("setup.source_epoch"), corrections.epoch, ["auto", "measurement", "static", "reference"]);
  const heights = selectField(
    t("setup.source_heights"),
    [
      ["auto", t("epoch.auto")],
      ["ellipsoidal", t("setup.heights_ellipsoidal")],
      ["ln02", t("setup.heights_ln02")],
    ],
    corrections.heights,
  );
  const datum = selectField(
    t("setup.source_frame"),
    [["auto", t("epoch.auto")], ...["etrs89", "itrf2020", "itrf2014"].map((name) => [name, name.toUpperCase()])],
    corrections.frame,
  );
  const permanent = selectField(
    t("setup.base_is"),
    [
      ["auto", t("epoch.auto")],
      [true, t("setup.base_permanent")],
      [false, t("setup.base_temporary")],
    ],
    corrections.permanent,
  );
  const inForce = h("div", { id: "source-in-force" });
  scope.on("status", () => {
    const source = state.status && { ...state.status.source, ...state.status.source_frame };
    const said = (value, basis) => [value, h("br"), h("small", {}, t(`setup.from_${basis}`))];
    const year = () => (typeof source.epoch === "number" ? String(source.epoch) : t(`epoch.${source.epoch}`));
    redraw(
      inForce,
      source,
      () =>
        source &&
        facts([
          [t("epoch"), said(year(), source.epoch_from)],
          [t("setup.heights"), said(t(`setup.heights_${source.heights}`), source.heights_from)],
          [t("setup.source_frame"), said(frame((source.frame ?? "etrs89").toUpperCase()), source.frame_from)],
        ]),
    );
  });
  const apply = () =>
    save({
      corrections: {
        epoch: epoch.value,
        heights: heights.value,
        frame: datum.value,
        permanent: permanent.value === "auto" ? "auto" : permanent.value === "true",
      },
    });
  return card(
    t("setup.source"),
    inForce,
    epoch,
    row(heights, datum),
    row(permanent),
    button(t("setup.save_source"), apply, ".primary"),
  );
}

export function baseCard(scope) {
  const content = h("div", { id: "base" });
  const element = card(t("status.base"), content);
  scope.on("status", () => {
    const base = state.status?.base;
    element.hidden = !base;
    if (!base) return;
    const { position } = base;
    const rates = base.messages.map(({ type, interval }) =>
      interval == null ? type : `${type}\u00a0(${number(interval, interval < 0.95 ? 1 : 0)}\u00a0s)`,
    );
    put(
      content,
      facts([
        [t("status.station"), `${base.station ?? "–"}${base.virtual ? ` (${t("setup.network")})` : ""}`],
        position && ["E / N", `${coordinate(position.e)} / ${coordinate(position.n)}`],
        position && ["H", position.label && frame(position.label)],
        [t("setup.antenna"), base.antenna],
        [t("status.baseline"), base.baseline == null ? null : distance(base.baseline)],
        [t("status.climb"), `${signed(base.height_difference, 1)} m`],
        [t("bar.age"), `${number(base.age, 1)} s`],
        ["RTCM", rates.join(", ")],
      ]),
    );
  });
  return element;
}
