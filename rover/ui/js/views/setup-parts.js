// What the cards of the set-up page share.

import { api } from "../api.js";
import { h, put } from "../dom.js";
import { loadStatus, state, tell } from "../state.js";
import { linkMessage, t } from "../text.js";
import { toast } from "../widgets.js";

async function takeSettings(method, options) {
  state.settings = await api(method, "settings", options);
  tell("settings");
}

export const loadSettings = () => takeSettings("GET");

export async function save(json) {
  await takeSettings("PATCH", { json });
  await loadStatus();
  toast(t("saved"));
}

export function linkState(scope, name) {
  const element = h("p", { id: `${name}-state` });
  scope.on("status", () => {
    const link = state.status?.[name];
    if (!link) return;
    element.className = link.code === "receiving" ? "good" : link.state === "off" ? "soft" : "warn";
    put(element, h("b", {}, linkMessage(link)), link.baud && ` (${link.baud} baud)`);
  });
  return element;
}
