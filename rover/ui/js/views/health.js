// The receiver's health card, and the button that sets it up.

import { api } from "../api.js";
import { h, redraw } from "../dom.js";
import { doubt, number, t } from "../text.js";
import { button, card, facts, row, switchField } from "../widgets.js";

const CLASSES = { note: "soft", warning: "warn", no_number: "bad" };

function progress({ state, succeeded, failures, lacking }) {
  if (state !== "done") return h(state === "unknown" ? "p.warn" : "p", {}, t(`receiver.${state}`));
  if (succeeded) return h("p.good", {}, t("receiver.done"));
  const failed = ({ outcome, need, command, reason }) =>
    h("p.warn", {}, t(`receiver.${outcome}`, { need: t(`need.${need}`) }), ` ${command}`, reason && ` (${reason})`);
  const missing = (need) => h("p.warn", {}, t("receiver.still_lacks", { need: t(`need.${need}`) }));
  return [failures.map(failed), lacking.map(missing)];
}

function content({ name, firmware, messages, rate, position, findings, set_up: setUp }) {
  const steps = position?.step_h > 0 && { position: position.step_position, h: position.step_h };
  return [
    facts([
      name && [t("setup.receiver"), [name, firmware].filter(Boolean).join(" · ")],
      [t("receiver.sends"), messages.join(", ") || null],
      position && [t("receiver.position"), position.message + (rate ? ` · ${number(rate, rate % 1 ? 1 : 0)} Hz` : "")],
      steps && [t("receiver.resolution"), t("receiver.steps", steps)],
    ]),
    position && findings.every(({ weight }) => weight === "note") && h("p.good", {}, t("receiver.healthy")),
    findings.map((found) => h(`p.${CLASSES[found.weight]}`, {}, doubt(found))),
    setUp && progress(setUp),
  ];
}

export function healthCard(scope) {
  const details = h("div.stack", { id: "health" });
  const raw = switchField(t("receiver.raw"), false);
  const ask = async (method, json) => show(await api(method, "receiver/set-up", { json }));
  const stop = button(t("receiver.stop"), () => ask("DELETE"));
  const setUp = button(t("receiver.set_up"), () => ask("PUT", { raw: raw.checked }), ".primary");
  const controls = h("div.stack", {}, raw, row(stop, setUp), h("p.soft", {}, t("receiver.ram")));
  const element = card(t("receiver.health"), details, controls);
  let first = true;

  function show(health) {
    element.hidden = !health.connected && !health.set_up;
    controls.hidden = !health.takes_commands;
    stop.hidden = !health.set_up;
    if (first) raw.checked = health.raw;
    first = false;
    redraw(details, health, () => content(health));
  }
  element.hidden = true;
  // A lost connection is shown by the app as a whole.
  scope.on("status", () => api("GET", "receiver").then(show, () => {}));
  return element;
}
