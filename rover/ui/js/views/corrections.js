// Where the corrections come from: a caster, a radio or a socket.

import { api } from "../api.js";
import { h, put } from "../dom.js";
import { state } from "../state.js";
import { distance, t } from "../text.js";
import {
  button,
  card,
  dialog,
  item,
  numberField,
  options,
  row,
  searchList,
  selectField,
  switchField,
  textField,
} from "../widgets.js";
import { linkState, save } from "./setup-parts.js";

export function correctionsCard(scope, { corrections, presets, ports }) {
  const caster = corrections.caster ?? { port: 2101 };
  const [host, port] = [textField(t("setup.host"), caster.host), numberField(t("setup.tcp_port"), caster.port)];
  const user = textField(t("setup.user"), caster.user);
  const password = textField(t("setup.password"), "", {
    type: "password",
    autocomplete: "new-password",
    placeholder: caster.has_password && t("setup.password_kept"),
  });
  const [mountpoint, tls, time] = [
    textField(t("setup.mountpoint"), caster.mountpoint, {}, ".broad"),
    switchField("TLS", caster.tls),
    h("p.soft"),
  ];
  const login = () => ({
    host: host.value,
    port: port.number,
    tls: tls.checked,
    user: user.value,
    password: password.value || null,
    mountpoint: mountpoint.value,
  });
  const useSwipos = () => ({ host: host.value, port: port.value } = tls.checked ? presets.swipos_tls : presets.swipos);

  const address = textField(t("setup.address"), corrections.address, {
    placeholder: "tcp://host:port, /dev/ttyUSB1@9600",
    list: "radio-ports",
  });
  const radios = h("datalist", { id: "radio-ports" }, options(Object.entries(ports)));
  const passThrough = switchField(t("setup.pass_through"), corrections.pass_through);
  const kinds = [
    ["caster", t("setup.from_caster")],
    ["address", t("setup.from_address")],
  ];
  const kind = selectField(t("setup.corrections_from"), kinds, corrections.address ? "address" : "caster", {
    onchange: refresh,
  });
  const casterFields = h(
    "div.stack",
    {},
    row(host, button("swipos", useSwipos, ".tight")),
    row(port, tls),
    row(user, password),
    row(mountpoint, button(t("setup.list"), list, ".tight")),
  );
  function refresh() {
    casterFields.hidden = kind.value !== "caster";
    address.hidden = !casterFields.hidden;
  }
  refresh();

  async function list() {
    const table = await api("POST", "mountpoints", { json: login() });
    const line = (entry) =>
      item(
        [entry.name, `${entry.format} · ${entry.description}`],
        [entry.needs_position ? t("setup.network") : entry.distance == null ? "" : distance(entry.distance)],
        () => {
          mountpoint.value = entry.name;
          panel.close();
        },
      );
    const panel = dialog(
      t("setup.mountpoint"),
      searchList(
        () => table,
        line,
        (entry) => `${entry.name} ${entry.description}`,
      ),
    );
  }
  async function connect() {
    const source = kind.value === "caster" ? { caster: login() } : { address: address.value };
    await save({ corrections: { ...source, pass_through: passThrough.checked, enabled: true } });
    if (password.value) Object.assign(password.control, { value: "", placeholder: t("setup.password_kept") });
  }
  scope.on("status", () => {
    const seconds = state.status?.corrections.connected_seconds;
    put(time, seconds > 0 && t("setup.connected", { minutes: Math.floor(seconds / 60), seconds: seconds % 60 }));
  });
  return card(
    t("setup.corrections"),
    linkState(scope, "corrections"),
    time,
    row(kind),
    casterFields,
    address,
    radios,
    passThrough,
    row(
      button(t("setup.disconnect"), () => save({ corrections: { enabled: false } }), ".danger"),
      button(t("setup.connect"), connect, ".primary"),
    ),
  );
}
