// Controls for choosing a height system, an epoch or a whole frame.

import { state } from "./state.js";
import { frame, t } from "./text.js";
import { numberField, row, selectField } from "./widgets.js";

const POSITIONS = [
  ["lv95", "LV95"],
  ["lv03", "LV03"],
  ["etrs89", "ETRS89"],
  ["etrs89-xyz", "ETRS89 XYZ"],
  ["itrf2020", "ITRF2020"],
  ["itrf2020-xyz", "ITRF2020 XYZ"],
  ["itrf2014", "ITRF2014"],
  ["itrf2014-xyz", "ITRF2014 XYZ"],
];

export function heightSystems() {
  const chvrf = state.status?.pack.name ?? "CHVRF";
  return [
    ["chvrf", chvrf],
    ["ln02", frame("LN02")],
    ["lhn95", frame("LHN95")],
    ["lhn95-normal", t("height.lhn95-normal")],
    ["ellipsoid", t("height.ellipsoid")],
  ];
}

/** Its `value` is a frame as the service reads it. A given `epoch` belongs to the given `height` alone. */
export function frameField(title, { position = "lv95", height = "chvrf", epoch = "", dated = true } = {}) {
  const positions = selectField(
    `${title}: ${t("frame.position")}`,
    POSITIONS.map(([value, name]) => [value, frame(name)]),
    position,
    { onchange: refresh },
  );
  const rarer = [
    ["chvrf-zero-tide", t("height.chvrf-zero-tide")],
    ["geopotential", t("height.geopotential")],
  ];
  const heights = selectField(`${title}: ${t("frame.height")}`, [...heightSystems(), ...rarer], height, {
    onchange: () => epoch && (year.value = heights.value === height ? epoch : ""),
  });
  const year = numberField(`${title}: ${t("epoch")}`, epoch, { required: false, placeholder: t("epoch.default") });
  function refresh() {
    heights.hidden = positions.value.endsWith("-xyz");
  }
  refresh();
  const value = () =>
    positions.value + (heights.hidden ? "" : `+${heights.value}`) + (year.number == null ? "" : `@${year.number}`);
  return Object.defineProperties(row(positions, heights, dated && year), {
    value: { get: value },
    height: { get: () => (heights.hidden ? "ellipsoid" : heights.value) },
  });
}

/** Its `value` is one of `words`, or a year. */
export function epochField(label, chosen, words = ["reference", "measurement"]) {
  const isYear = chosen != null && !words.includes(chosen);
  const pairs = [...words, "year"].map((word) => [word, t(`epoch.${word || "choose"}`)]);
  const kind = selectField(label, pairs, isYear ? "year" : chosen, {
    onchange: () => (year.hidden = kind.value !== "year"),
  });
  const year = numberField(t("epoch.year"), isYear ? chosen : "");
  year.hidden = !isYear;
  return Object.defineProperty(row(kind, year), "value", {
    get: () => (kind.value === "year" ? String(year.number) : kind.value),
  });
}
