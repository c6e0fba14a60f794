import { api, translated } from "../api.js";
import { heightCurve } from "../charts/curve.js";
import { upliftMap } from "../charts/uplift.js";
import { h, put, redraw } from "../dom.js";
import { state } from "../state.js";
import { doubt, number, signed, splitLabel, t } from "../text.js";
import { card, item } from "../widgets.js";

function line({ name, label, h: height, shift, fix, problem }) {
  const system = [splitLabel(label)[1], fix && t(`fix.${fix}`)].filter(Boolean).join(" · ");
  return item(
    [name, problem ? translated(problem) : system || t("epochs.waiting")],
    height == null ? ["–"] : [h("b.current", {}, `${number(height)} m`), `${signed(shift && shift * 1000, 1)} mm`],
  );
}

export async function epochs(scope) {
  const field = await api("GET", "epochs/uplift");
  const [list, curve, rate, map, caster] = [
    h("div.list", { id: "mountpoints" }),
    h("div.current-picture"),
    h("p.soft"),
    h("div"),
    h("p.soft"),
  ];
  const [about, doubts] = [h("p", { id: "shows" }), h("div")];
  scope.every(1000, async () => {
    const { shows, mountpoints, velocity } = await api("GET", "epochs/rover");
    const known = mountpoints.filter((entry) => entry.h != null).sort((a, b) => a.epoch - b.epoch);
    const worded = new Set(mountpoints.flatMap((entry) => entry.doubts).map(doubt));
    put(about, t(`epochs.shows_${shows}`), shows === "model" && state.status?.caster && ` ${t("epochs.network")}`);
    put(
      doubts,
      [...worded].map((text) => h("p.warn", {}, text)),
    );
    const marks = [2000, 2025, 2050, 2075, 2100].map((year) => [year, String(year)]);
    put(list, [...known, ...mountpoints.filter((entry) => entry.h == null)].map(line));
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
    card(t("epochs.heights"), about, list, doubts, caster),
    h(
      "div.stack",
      {},
      card(t("epochs.curve"), curve, rate),
      card(t("epochs.map"), map, h("small", {}, t("epochs.map_note"))),
    ),
  );
}
