// A pole that nobody entered is unknown, so it is asked for before anything is measured.

import { api } from "../api.js";
import { h } from "../dom.js";
import { loadStatus, state } from "../state.js";
import { t } from "../text.js";
import { button, dialog, numberField } from "../widgets.js";

async function savePole(pole) {
  await api("PATCH", "settings", { json: { antenna: { pole } } });
  await loadStatus();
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
