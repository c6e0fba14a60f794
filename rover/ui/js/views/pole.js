// A pole that nobody entered is unknown, so it is asked for before anything is measured.

import { api } from "../api.js";
import { h } from "../dom.js";
import { prefer, preferences } from "../preferences.js";
import { loadStatus, state } from "../state.js";
import { number, t } from "../text.js";
import { button, dialog, numberField } from "../widgets.js";

const today = () => new Date().toDateString();

export const rememberPole = (length) => prefer({ pole: { length, day: today() } });

/** A restart with `--pole`, or another tablet, may have replaced the length that was entered here today. */
export function poleAlarm() {
  const [entered, { pole, tilt_compensated }] = [preferences.pole, state.status?.antenna ?? {}];
  if (entered?.day !== today() || entered.length == null || pole == null || pole === entered.length) return null;
  if (tilt_compensated || state.status.origin === "replay") return null;
  return t("alarm.pole", { now: number(pole), entered: number(entered.length) });
}

async function savePole(pole) {
  await api("PATCH", "settings", { json: { antenna: { pole } } });
  await loadStatus();
  rememberPole(pole);
}

export async function poleIsKnown() {
  await loadStatus();
  return Boolean(state.status?.antenna.reaches_ground) || askForPole();
}

/** Resolves to false if the question is closed without an answer. */
export function askForPole() {
  return new Promise((resolve) => {
    const pole = numberField(`${t("setup.pole")} [m]`, state.status?.antenna.pole?.toFixed(3), {
      classes: ".large",
      autofocus: true,
    });
    async function answer() {
      await savePole(pole.number);
      resolve(true);
      panel.close();
    }
    const panel = dialog(t("pole.ask"), h("p", {}, t("pole.why")), pole, button(t("save"), answer, ".primary"));
    panel.addEventListener("close", () => resolve(false));
    pole.querySelector("input").select();
  });
}
