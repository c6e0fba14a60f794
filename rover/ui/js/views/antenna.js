// The pole, and what the receiver's heights are about.

import { h, put } from "../dom.js";
import { t } from "../text.js";
import { button, card, numberField, row, selectField } from "../widgets.js";
import { rememberPole } from "./pole.js";
import { save } from "./setup-parts.js";

const TILTS = {
  none: { tilt_compensated: false },
  tip: { tilt_kind: "tip" },
  "tip-plus-pole": { tilt_kind: "tip-plus-pole" },
  sentence: { tilt_kind: "sentence" },
};
const ALTITUDES = {
  unknown: { altitude_is_ellipsoidal: false, altitude_is_sea_level: false },
  ellipsoidal: { altitude_is_ellipsoidal: true },
  sea_level: { altitude_is_sea_level: true },
};

/** Its `values` are fields of a set-up. With no `chosen`, the first choice leaves them to a recording. */
function choice(topic, choices, chosen, attributes) {
  const pairs = Object.keys(choices).map((name) => [name, t(`${topic}.${name}`)]);
  const element = selectField(t(topic), chosen ? pairs : [["", t("tilt.recorded")], ...pairs], chosen, attributes);
  return Object.defineProperty(element, "values", { get: () => choices[element.value] ?? {} });
}

export const tiltField = (setup, attributes) =>
  choice("tilt", TILTS, setup && (setup.tilt_kind || (setup.tilt_compensated ? "tip" : "none")), attributes);

export function altitudeField(setup) {
  const said = setup?.altitude_is_sea_level ? "sea_level" : setup?.altitude_is_ellipsoidal ? "ellipsoidal" : "unknown";
  return choice("altitude", ALTITUDES, setup && said);
}

export function antennaCard(_, { antenna }) {
  const pole = numberField(`${t("setup.pole")} [m]`, antenna.pole?.toFixed(3), { required: false });
  const offset = numberField(`${t("setup.offset")} [m]`, String(antenna.antenna_offset), { inputmode: "text" });
  const meaning = h("p.soft");
  const explain = () => put(meaning, t(`tilt.${tilt.value}.means`));
  const [tilt, altitude] = [tiltField(antenna, { onchange: explain }), altitudeField(antenna)];
  explain();
  async function apply() {
    await save({ antenna: { pole: pole.number, antenna_offset: offset.number, ...tilt.values, ...altitude.values } });
    rememberPole(pole.number);
  }
  return card(
    t("setup.antenna"),
    row(pole, offset),
    row(tilt),
    meaning,
    row(altitude),
    button(t("setup.save_antenna"), apply, ".primary"),
  );
}
