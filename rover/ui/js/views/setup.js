import { api } from "../api.js";
import { h, put, redraw } from "../dom.js";
import { epochField } from "../frames.js";
import { loadStatus, state } from "../state.js";
import { coordinate, distance, frame, linkMessage, number, signed, t } from "../text.js";
import {
  button,
  card,
  dialog,
  facts,
  item,
  numberField,
  options,
  row,
  searchList,
  selectField,
  switchField,
  textField,
  toast,
} from "../widgets.js";
import { antennaCard } from "./antenna.js";
import { healthCard } from "./health.js";

const OTHER = "other";

async function save(json) {
  const settings = await api("PATCH", "settings", { json });
  await loadStatus();
  toast(t("saved"));
  return settings;
}

function linkState(scope, name) {
  const element = h("p", { id: `${name}-state` });
  scope.on("status", () => {
    const link = state.status?.[name];
    if (!link) return;
    element.className = link.code === "receiving" ? "good" : link.state === "off" ? "soft" : "warn";
    put(element, h("b", {}, linkMessage(link)), link.baud && ` (${link.baud} baud)`);
  });
  return element;
}

export async function setup(scope) {
  const settings = await api("GET", "settings");
  const source = h("div");
  const showSource = (current) => put(source, sourceCard(scope, current.corrections));
  showSource(settings);
  return h(
    "div.columns",
    {},
    h("div.stack", {}, receiverCard(scope, settings), healthCard(scope), antennaCard(scope, settings.antenna, save)),
    h("div.stack", {}, casterCard(scope, settings, showSource), source, baseCard(scope)),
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

function casterCard(scope, { corrections, presets, ports }, onSaved) {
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
    onSaved(await save({ corrections: { ...source, pass_through: passThrough.checked, enabled: true } }));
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

function sourceCard(scope, corrections) {
  const epoch = epochField(t("setup.source_epoch"), corrections.epoch, ["auto", "measurement", "static", "reference"]);
  const heights = selectField(
    t("setup.source_heights"),
    [
      ["auto", t("epoch.auto")],
      ["ellipsoidal", t("setup.heights_ellipsoidal")],
      ["ln02", t("setup.heights_ln02")],
    ],
    corrections.heights,
  );
  const datum = selectField(
    t("setup.source_frame"),
    [["auto", t("epoch.auto")], ...["etrs89", "itrf2020", "itrf2014"].map((name) => [name, name.toUpperCase()])],
    corrections.frame,
  );
  const permanent = selectField(
    t("setup.base_is"),
    [
      ["auto", t("epoch.auto")],
      [true, t("setup.base_permanent")],
      [false, t("setup.base_temporary")],
    ],
    corrections.permanent,
  );
  const inForce = h("div", { id: "source-in-force" });
  scope.on("status", () => {
    const source = state.status && { ...state.status.source, ...state.status.source_frame };
    const said = (value, basis) => [value, h("br"), h("small", {}, t(`setup.from_${basis}`))];
    const year = () => (typeof source.epoch === "number" ? String(source.epoch) : t(`epoch.${source.epoch}`));
    redraw(
      inForce,
      source,
      () =>
        source &&
        facts([
          [t("epoch"), said(year(), source.epoch_from)],
          [t("setup.heights"), said(t(`setup.heights_${source.heights}`), source.heights_from)],
          [t("setup.source_frame"), said(frame((source.frame ?? "etrs89").toUpperCase()), source.frame_from)],
        ]),
    );
  });
  const apply = () =>
    save({
      corrections: {
        epoch: epoch.value,
        heights: heights.value,
        frame: datum.value,
        permanent: permanent.value === "auto" ? "auto" : permanent.value === "true",
      },
    });
  return card(
    t("setup.source"),
    inForce,
    epoch,
    row(heights, datum),
    row(permanent),
    button(t("setup.save_source"), apply, ".primary"),
  );
}

function baseCard(scope) {
  const content = h("div", { id: "base" });
  const element = card(t("status.base"), content);
  scope.on("status", () => {
    const base = state.status?.base;
    element.hidden = !base;
    if (!base) return;
    const { position } = base;
    const rates = base.messages.map(({ type, interval }) =>
      interval == null ? type : `${type}\u00a0(${number(interval, interval < 0.95 ? 1 : 0)}\u00a0s)`,
    );
    put(
      content,
      facts([
        [t("status.station"), `${base.station ?? "–"}${base.virtual ? ` (${t("setup.network")})` : ""}`],
        position && ["E / N", `${coordinate(position.e)} / ${coordinate(position.n)}`],
        position && ["H", position.label && frame(position.label)],
        [t("setup.antenna"), base.antenna],
        [t("status.baseline"), base.baseline == null ? null : distance(base.baseline)],
        [t("status.climb"), `${signed(base.height_difference, 1)} m`],
        [t("bar.age"), `${number(base.age, 1)} s`],
        ["RTCM", rates.join(", ")],
      ]),
    );
  });
  return element;
}
