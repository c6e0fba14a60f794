// The set-up page, and its card for the receiver's port.

import { api } from "../api.js";
import { h, put, redraw } from "../dom.js";
import { state } from "../state.js";
import { t } from "../text.js";
import { button, card, options, row, selectField, textField } from "../widgets.js";
import { antennaCard } from "./antenna.js";
import { correctionsCard } from "./corrections.js";
import { healthCard } from "./health.js";
import { linkState, loadSettings, save } from "./setup-parts.js";
import { baseCard, sourceCard } from "./source.js";

const OTHER = "other";

export async function setup(scope) {
  await loadSettings();
  // The top bar and other tablets change these too. A form that kept its old values would put them back.
  const following = (key, draw) => {
    const element = h("div");
    scope.on("settings", () => redraw(element, key(state.settings), () => draw(scope, state.settings)));
    return element;
  };
  const inForce = () => JSON.stringify([state.status?.antenna, state.status?.source, state.status?.source_frame]);
  let loadedFor = inForce();
  scope.every(250, async () => {
    const current = inForce();
    if (current !== loadedFor) await loadSettings();
    loadedFor = current;
  });
  const origin = ({ corrections: { caster, address } }) => [caster, address];
  const meaning = ({ corrections: { epoch, heights, frame, permanent } }) => [epoch, heights, frame, permanent];
  return h(
    "div.columns",
    {},
    h(
      "div.stack",
      {},
      receiverCard(scope, state.settings),
      healthCard(scope),
      following(({ antenna }) => antenna, antennaCard),
    ),
    h(
      "div.stack",
      {},
      following(origin, correctionsCard),
      following((settings) => [origin(settings), meaning(settings)], sourceCard),
      baseCard(scope),
    ),
  );
}

function receiverCard(scope, { receiver, ports, baud_rates: rates }) {
  const choices = (found) => [
    ...Object.entries(found).map(([name, about]) => [name, about === "n/a" ? name : `${name} · ${about}`]),
    [OTHER, t("setup.other_source")],
  ];
  const chosen = receiver.source in ports ? receiver.source : receiver.source ? OTHER : null;
  const port = selectField(t("setup.port"), choices(ports), chosen, { onchange: refresh });
  const address = textField(
    t("setup.address"),
    chosen === OTHER ? receiver.source : "",
    { placeholder: "tcp://host:port, udp://:10110, gpsd://host" },
    ".broad",
  );
  const baud = selectField(
    t("setup.baud"),
    [[0, t("epoch.auto")], ...rates.map((rate) => [rate, String(rate)])],
    receiver.baud,
  );
  function refresh() {
    address.hidden = port.value !== OTHER;
    baud.hidden = !address.hidden;
  }
  refresh();
  async function rescan() {
    const found = (await api("GET", "settings")).ports;
    put(port.control, options(choices(found), port.value in found ? port.value : null));
    refresh();
  }
  const connect = () =>
    save({ receiver: { source: port.value === OTHER ? address.value : port.value, baud: Number(baud.value) } });
  return card(
    t("setup.receiver"),
    linkState(scope, "receiver"),
    row(port, address, baud),
    row(button(t("setup.rescan"), rescan), button(t("setup.use_receiver"), connect, ".primary")),
  );
}
