// The set-up page, and its card for the receiver's port.

import { api } from "../api.js";
import { h, put } from "../dom.js";
import { t } from "../text.js";
import { button, card, options, row, selectField, textField } from "../widgets.js";
import { antennaCard } from "./antenna.js";
import { correctionsCard } from "./corrections.js";
import { healthCard } from "./health.js";
import { linkState, save } from "./setup-parts.js";
import { baseCard, sourceCard } from "./source.js";

const OTHER = "other";

export async function setup(scope) {
  const settings = await api("GET", "settings");
  const source = h("div");
  const showSource = (current) => put(source, sourceCard(scope, current.corrections));
  showSource(settings);
  return h(
    "div.columns",
    {},
    h("div.stack", {}, receiverCard(scope, settings), healthCard(scope), antennaCard(scope, settings.antenna)),
    h("div.stack", {}, correctionsCard(scope, settings, showSource), source, baseCard(scope)),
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
