import { api, saveFile, send } from "../api.js";
import { h, put, redraw } from "../dom.js";
import { epochField, frameField, heightSystems } from "../frames.js";
import { openJob } from "../state.js";
import { parseNumber, t } from "../text.js";
import {
  button,
  card,
  fileField,
  numberField,
  row,
  segments,
  selectField,
  switchField,
  table,
  textField,
} from "../widgets.js";
import { altitudeField, tiltField } from "./antenna.js";
import { saveReport } from "./job-files.js";

const PREVIEW = ["time", "e", "n", "h", "frame", "epoch", "sigma_h", "fix", "status"];
const BASELINE_PREVIEW = ["name", "base", "e", "n", "h", "frame", "sigma_ellipsoid", "fix", "status", "warning"];
const KINDS = ["logs", "static", "kinematic"];

// The task outlives the view, so that the user may look at other pages meanwhile.
let task = null;

const folded = (title, ...fields) => h("details", {}, h("summary", {}, title), h("div.stack", {}, fields));

export function office(scope) {
  let kind = "logs";
  const files = Object.fromEntries(
    ["log", "rover", "base", "nav", "antex", "list"].map((role) => [
      role,
      fileField(t(`office.${role}`), { multiple: role !== "list" }),
    ]),
  );
  const optional = (label) => numberField(label, "", { required: false });
  const [pole, offset, baseHeight, stops] = [
    optional(`${t("setup.pole")} [m]`),
    optional(`${t("setup.offset")} [m]`),
    optional(t("office.base_height")),
    optional(t("office.stops")),
  ];
  const [height, epoch, day] = [
    selectField(t("frame.height"), heightSystems()),
    epochField(t("epoch")),
    textField(t("office.day"), "", { type: "date" }),
  ];
  const sourceEpoch = epochField(t("setup.source_epoch"), null, ["auto", "measurement", "static", "reference"]);
  const sourceHeights = selectField(t("setup.source_heights"), [
    ["", t("epoch.auto")],
    ["ellipsoidal", t("setup.heights_ellipsoidal")],
    ["ln02", t("setup.heights_ln02")],
  ]);
  const sourceFrame = selectField(t("setup.source_frame"), [
    ["", t("epoch.auto")],
    ...["etrs89", "itrf2020", "itrf2014"].map((name) => [name, name.toUpperCase()]),
  ]);
  const [tilt, altitude] = [tiltField(null), altitudeField(null)];
  const [basePosition, fromHeader] = [
    textField(t("office.base_position"), ""),
    switchField(t("office.from_header"), false),
  ];
  const [baseFrame, baseEpoch] = [
    frameField(t("status.base"), { position: "etrs89-xyz", height: "ellipsoid", dated: false }),
    epochField(t("office.base_epoch"), "", ["", "measurement", "static", "reference"]),
  ];
  const [antenna, baseAntenna, keepAntex] = [
    textField(t("office.antenna"), ""),
    textField(t("office.base_antenna"), ""),
    switchField(t("office.keep_antex"), false),
  ];
  const overrides = textField(t("office.rtklib"), "");
  const engine = selectField(t("office.engine"), [
    ["", t("epoch.auto")],
    ...["pyrtklib5", "rnx2rtkp"].map((name) => [name, name]),
  ]);
  const [job, name] = [textField(t("office.job"), ""), textField(t("point.name"), "")];

  const forLogs = h(
    "div.stack",
    {},
    files.log,
    folded(t("setup.source"), row(offset, sourceEpoch), row(sourceHeights, sourceFrame), tilt, altitude),
  );
  const forBaseline = h(
    "div.stack",
    {},
    h("div.pair", {}, files.rover, files.base, files.nav, files.antex),
    h("small", {}, t("office.rover_hint")),
    basePosition,
    h("small", {}, t("office.base_hint")),
    fromHeader,
    baseFrame,
    row(baseEpoch, baseHeight),
    folded(t("office.antennas"), row(antenna, baseAntenna), keepAntex),
    folded(t("office.expert"), overrides, engine),
  );
  const [kinds, result] = [h("div"), h("div", { id: "office-result" })];
  function choose(chosen) {
    kind = chosen;
    [forLogs.hidden, forBaseline.hidden, stops.hidden, name.hidden] = [
      kind !== "logs",
      kind === "logs",
      kind === "static",
      kind !== "static",
    ];
    put(
      kinds,
      segments(
        t("nav.office"),
        KINDS.map((key) => [key, t(`office.${key}`)]),
        kind,
        choose,
      ),
    );
  }
  choose(kind);

  function order() {
    const common = {
      kind,
      height: height.value,
      epoch: epoch.value,
      pole: pole.number,
      day: day.value || null,
      job: job.value.trim() || null,
      stops: kind === "static" ? null : stops.number,
    };
    if (!common.job && kind !== "static" && (common.stops != null || files.list.files.length))
      throw new Error(t("office.needs_job"));
    if (kind === "logs") {
      const source = {
        source_epoch: sourceEpoch.value === "auto" ? null : sourceEpoch.value,
        source_heights: sourceHeights.value || null,
        source_frame: sourceFrame.value || null,
      };
      return {
        ...common,
        ...source,
        antenna_offset: offset.number,
        ...tilt.values,
        ...altitude.values,
      };
    }
    const parts = basePosition.value.split(/[\s;]+|,(?=\s)|(?<=\.\d+),/).filter(Boolean);
    const position = parts.length ? parts.map((part) => parseNumber(part, t("office.base_position"))) : null;
    return {
      ...common,
      name: (kind === "static" && name.value) || null,
      base_position: position,
      base_from_header: fromHeader.checked,
      base_frame: position || (fromHeader.checked && baseEpoch.value) ? baseFrame.value : null,
      base_epoch: baseEpoch.value || null,
      base_height: baseHeight.number,
      antenna: antenna.value.trim() || null,
      base_antenna: baseAntenna.value.trim() || null,
      keep_antex: keepAntex.checked,
      engine: engine.value || null,
      rtklib: overrides.value.split(";"),
    };
  }

  async function run() {
    const json = order();
    const uploads = Object.entries(files).flatMap(([role, field]) =>
      field.closest("[hidden]") ? [] : field.files.map((file) => [role, file]),
    );
    if (!uploads.length) throw new Error(t("error.file"));
    const own = (task = { key: (await api("POST", "office/tasks")).task, state: "uploading", progress: 0 });
    try {
      for (const [index, [role, file]] of uploads.entries()) {
        await api("PUT", `office/tasks/${own.key}/files`, { query: { role, name: file.name }, body: file });
        own.progress = (index + 1) / uploads.length;
      }
      Object.assign(own, await api("POST", `office/tasks/${own.key}/start`, { json }));
    } catch (error) {
      Object.assign(own, { state: "failed", lines: [error.message] });
    }
    result.scrollIntoView({ block: "nearest" });
  }

  scope.every(300, async () => {
    const own = task;
    if (own?.state === "running") {
      const gone = (error) =>
        error.status === 404 ? { state: "failed", lines: [error.message] } : Promise.reject(error);
      Object.assign(own, await api("GET", `office/tasks/${own.key}`).catch(gone));
    }
    redraw(result, task, () => task && resultCard(task));
  });
  const inputs = card(t("nav.office"), kinds, forLogs, forBaseline, row(pole, day), row(height, epoch));
  return h(
    "div.columns",
    {},
    inputs,
    h(
      "div.stack",
      {},
      card(t("nav.points"), row(job, name), files.list, stops, button(t("office.run"), run, ".primary.huge")),
      result,
    ),
  );
}

function resultCard({ key, state, progress, lines, preview, job, complete }) {
  if (state === "failed")
    return h(
      "section.card.result.bad",
      {},
      h("strong", {}, t("office.failed")),
      lines.map((line) => h("p", {}, line)),
    );
  if (state !== "done") return card(t(`office.${state}`), h("progress", { max: 1, value: progress || null }));
  async function showPoints() {
    await openJob((await api("GET", "jobs")).jobs.find(({ id }) => id === job));
    location.hash = "points";
  }
  return card(
    t("result"),
    h(complete ? "b.good" : "b.warn", {}, t(complete ? "office.complete" : "office.incomplete")),
    row(
      button(t("office.rows"), async () => saveFile(await send("GET", `office/tasks/${key}/rows`)), ".primary"),
      job && [button(t("export.report"), () => saveReport(job), ".primary"), button(t("nav.points"), showPoints)],
    ),
    h("pre", {}, lines.join("\n")),
    preview.length > 0 && previewTable(preview),
  );
}

function previewTable(rows) {
  const cell = (cells, name) => cells[rows[0].indexOf(name)];
  const names = rows.length > 1 && cell(rows[1], "name") ? BASELINE_PREVIEW : PREVIEW;
  return table(rows.map((cells) => names.map((name) => cell(cells, name))));
}
