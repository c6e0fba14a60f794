// A pole that nobody entered is unknown, so it is asked for before anything is measured.

import { api } from "../api.js";
import { h } from "../dom.js";
import { loadStatus, state } from "../state.js";
import { t } from "../text.js";
import { button, dialog, numberField } from "../widgets.js";

export async function savePole(pole) {
  await api("PATCH", "settings", { json: { antenna: { pole } } });
  await loadStatus();
}

/** Resolves to false if the question is closed without an answer. */
export async function poleIsKnown() {
  await loadStatus();
  if (state.status?.antenna.reaches_ground) return true;
  return new Promise((resolve) => {
    const pole = numberField(`${t("setup.pole")} [m]`, "", { classes: ".large", autofocus: true });
    async function answer() {
      await savePole(pole.number);
      resolve(true);
      panel.close();
    }
    const panel = dialog(t("pole.ask"), h("p", {}, t("pole.why")), pole, button(t("save"), answer, ".primary"));
    panel.addEventListener("close", () => resolve(false));
  });
}
