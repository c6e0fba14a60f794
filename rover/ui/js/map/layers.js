// The dialog for base maps, pictures, drawings and their layers.

import { api, newRequestId } from "../api.js";
import { h, icon, put, redraw } from "../dom.js";
import { heightSystems } from "../frames.js";
import { prefer } from "../preferences.js";
import { loadJob, Scope, state, tell } from "../state.js";
import { doubt, frame, number, t } from "../text.js";
import {
  button,
  dialog,
  numberField,
  pickFile,
  row,
  segments,
  selectField,
  showError,
  switchField,
} from "../widgets.js";
import { baseName, ground, isShown, layerKey, loadDrawings, loadMaps, setShown, turnMaps } from "./ground.js";
import { change, guideTo, here, remove } from "./session.js";
import { layerName } from "./things.js";
import { overlap } from "./view.js";

const POSITIONS = [
  ["lv95", "LV95"],
  ["lv03", "LV03"],
  ["etrs89", "ETRS89"],
];

function switched(label, isOn, set) {
  const element = switchField(label, isOn);
  element.addEventListener("change", () => Promise.resolve(set(element.checked)).catch(showError));
  return element;
}

async function refuseLarge(file, kind) {
  if (!ground.maps) await loadMaps();
  const largest = ground.maps.largest[kind];
  if (file.size > largest) throw new Error(t("error.too_large", { size: largest / 2 ** 20 }));
}

function onlineMaps() {
  const { enabled, bases } = ground.maps;
  const choices = [...Object.keys(bases), ""].map((name) => [name, t(`base.${name || "none"}`)]);
  return [
    switched(t("layers.online"), enabled, turnMaps),
    enabled
      ? segments(t("layers.base"), choices, baseName(), (base) => (prefer({ base }), tell("ground")))
      : h("small", {}, t("layers.online_about")),
    enabled && ground.problem && h("p.warn", {}, `${t("layers.no_official")} ${ground.problem}`),
  ];
}

function heading(about, show, drop) {
  const tool = (name, label, action) =>
    button(icon(name), action, ".plain", { "aria-label": `${label}: ${about.name}` });
  return h(
    "header",
    {},
    switched(h("b", {}, about.name), isShown(about.key), (on) => setShown([about.key], on)),
    tool("fit", t("layers.show"), () => show(about.bounds)),
    tool("bin", t("delete"), drop),
  );
}

/** Heights count only once the file or the user has named their system. */
function heightsOf(about) {
  const range = about.heights.map((height) => number(height, 2)).join(" – ");
  const choices = [["", t("drawing.unstated")], ...heightSystems().filter(([name]) => name !== "ellipsoid")];
  const save = async () =>
    change("PATCH", `drawings/${about.key}`, {
      json: { height: system.value || null, epoch: system.value === "chvrf" ? epoch.number : null },
    });
  const onchange = () => save().catch((error) => ((system.value = about.height), showError(error)));
  const system = selectField(t("drawing.heights", { range }), choices, about.height ?? "", { onchange });
  const epoch = numberField(t("epoch"), about.epoch, { required: false, onchange });
  return [row(system, about.height === "chvrf" && epoch), !about.height && h("p.warn", {}, t("doubt.design_unstated"))];
}

/** The cadastre spreads one kind of thing over several layers, which are switched together. */
function layerSwitches(about) {
  const groups = new Map();
  for (const layer of about.layers) groups.set(layerName(layer), [...(groups.get(layerName(layer)) ?? []), layer]);
  return [...groups].map(([name, layers]) => {
    const keys = layers.map((layer) => layerKey(about, layer));
    const label = [
      h("span", {}, name || "–"),
      h("small", {}, String(layers.reduce((sum, { count }) => sum + count, 0))),
    ];
    return switched(
      label,
      layers.some((layer, index) => isShown(keys[index], layer.visible)),
      (on) => setShown(keys, on),
    );
  });
}

function drawingCard(about, show, close) {
  const drawing = ground.drawings.get(about.key);
  const surface = (index) =>
    button(
      `${t("stake.surface")}: ${drawing.name(index)}`,
      () => (close(), guideTo({ kind: "feature", key: about.key, index })),
    );
  const switches = layerSwitches(about);
  return h(
    "section.source",
    {},
    heading(about, show, () => remove("drawing", about.key, about.name)),
    about.heights && heightsOf(about),
    drawing?.surfaces.slice(0, 10).map(surface),
    about.notes.map((note) => h(note.weight === "note" ? "small" : "p.warn", {}, doubt(note))),
    h("details", {}, h("summary", {}, t("layers.count", { count: switches.length })), switches),
  );
}

export function showLayers(map) {
  const scope = new Scope();
  const [online, sources, busy] = [h("div.stack"), h("div.stack"), h("div.stack", { role: "status" })];
  const close = () => panel.close();
  const show = (bounds) => (close(), map.show(bounds));
  const position = selectField(t("drawing.position"), [
    ["", t("drawing.as_stated")],
    ...POSITIONS.map(([value, name]) => [value, frame(name)]),
  ]);

  const importing = (kind, upload) => async (file) => {
    put(busy, t("layers.importing", file), h("progress"));
    try {
      await refuseLarge(file, kind);
      const { bounds } = await upload(file);
      // Whoever stands in it wants it around the pole, and not the whole town.
      if (!here() || !overlap(bounds, [...here(), ...here()])) map.show(bounds);
    } finally {
      put(busy);
    }
  };
  const addDrawing = importing("drawing", async (body) => {
    const query = { name: body.name, position: position.value };
    const about = await api("PUT", `uploads/jobs/${state.job.job.id}/drawings/${newRequestId()}`, { query, body });
    await loadJob().then(loadDrawings);
    return about;
  });
  const addPicture = importing("picture", async (body) => {
    const about = await api("PUT", "uploads/pictures", { query: { name: body.name }, body });
    await loadMaps();
    return about;
  });
  function askToDrop(about) {
    const drop = () =>
      api("DELETE", `maps/pictures/${about.key}`)
        .then(loadMaps)
        .then(() => question.close());
    const question = dialog(about.name, h("p", {}, t("layers.drop_picture")), button(t("delete"), drop, ".danger"));
  }
  const pictureCard = (about) =>
    h(
      "section.source",
      {},
      heading(about, show, () => askToDrop(about)),
    );

  const panel = dialog(
    t("layers.title"),
    online,
    sources,
    row(
      state.job && pickFile(t("layers.add_drawing"), addDrawing, {}, ".primary"),
      pickFile(t("layers.add_picture"), addPicture),
    ),
    busy,
    h("small", {}, t("layers.formats")),
    h("details", {}, h("summary", {}, t("file.options")), position),
  );
  panel.addEventListener("close", () => scope.abort());
  function refresh() {
    if (!ground.maps) return;
    const [drawings, { pictures, enabled }] = [state.job?.drawings ?? [], ground.maps];
    redraw(online, [enabled, baseName(), ground.problem], onlineMaps);
    redraw(sources, [drawings, pictures, ground.drawings.size], () => [
      drawings.map((about) => drawingCard(about, show, close)),
      pictures.map(pictureCard),
    ]);
  }
  for (const event of ["ground", "job"]) scope.on(event, refresh);
}
