import { api } from "../api.js";
import { heightCurve } from "../charts/curve.js";
import { upliftMap } from "../charts/uplift.js";
import { h, put, redraw } from "../dom.js";
import { state } from "../state.js";
import { number, signed, t } from "../text.js";
import { card, item } from "../widgets.js";

export async function epochs(scope) {
  const field = await api("GET", "epochs/uplift");
  const [list, curve, rate, map, caster] = [
    h("div.list", { id: "mountpoints" }),
    h("div.current-picture"),
    h("p.soft"),
    h("div"),
    h("p.soft"),
  ];
  scope.every(1000, async () => {
    const { mountpoints, velocity } = await api("GET", "epochs/rover");
    const known = mountpoints.filter((entry) => entry.h != null).sort((a, b) => a.epoch - b.epoch);
    const line = (entry) =>
      item(
        [entry.name, entry.label?.replace(/^\S+ m /, "")],
        [h("b.current", {}, `${number(entry.h)} m`), `${signed(entry.shift && entry.shift * 1000, 1)} mm`],
      );
    const marks = [2000, 2025, 2050, 2075, 2100].map((year) => [year, String(year)]);
    put(list, (known.length ? known : mountpoints).map(line));
    put(
      curve,
      heightCurve(
        known.map((entry) => [entry.epoch, entry.h]),
        { title: t("epochs.curve"), from: 1990, to: 2100, marks, dots: true, height: 170 },
      ),
    );
    put(rate, velocity != null && t("epochs.rate", { velocity: signed(velocity, 2) }));
    put(caster, state.status?.caster ? t("epochs.caster", state.status.caster) : t("epochs.no_caster"));
    const { e, n } = state.position ?? {};
    redraw(map, [Math.round(e / 1000), Math.round(n / 1000)], () => upliftMap(field, { e, n }, t("epochs.map")));
  });
  return h(
    "div.columns",
    {},
    card(t("epochs.rover"), h("p", {}, t("epochs.about")), list, caster),
    h(
      "div.stack",
      {},
      card(t("epochs.curve"), curve, rate),
      card(t("epochs.map"), map, h("small", {}, t("epochs.map_note"))),
    ),
  );
}
