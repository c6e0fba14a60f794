// What the cards of the set-up page share.

import { api } from "../api.js";
import { h, put } from "../dom.js";
import { loadStatus, state } from "../state.js";
import { linkMessage, t } from "../text.js";
import { toast } from "../widgets.js";

export async function save(json) {
  const settings = await api("PATCH", "settings", { json });
  await loadStatus();
  toast(t("saved"));
  return settings;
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
