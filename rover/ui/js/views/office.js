import { api, saveFile, send, translate } from "../api.js";
import { h, put, redraw } from "../dom.js";
import { epochField, frameField, heightSystems } from "../frames.js";
import { openJob } from "../state.js";
import { frame, parseNumber, t } from "../text.js";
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

const PREVIEW = ["e", "n", "h", "frame", "epoch", "sigma_h", "fix"];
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
  const [height, day] = [selectField(t("frame.height"), heightSystems()), textField(t("office.day"), "", { type: "date" })];
  let epoch = epochField(t("epoch"));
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
  const [job, name] = [textField(t("office.job"), "", { list: "office-jobs" }), textField(t("point.name"), "")];

  // The rows are to be in the same heights as the points of the job that they go into.
  const suggestions = h("datalist", { id: "office-jobs" });
  let jobs = [];
  async function suggestJobs() {
    jobs = (await api("GET", "jobs")).jobs.filter(({ deleted }) => !deleted);
    put(suggestions, jobs.map(({ name }) => h("option", { value: name })));
  }
  job.addEventListener("input", () => {
    const settings = jobs.find(({ name }) => name === job.value.trim())?.settings;
    if (!settings || !heightSystems().some(([system]) => system === settings.height)) return;
    height.value = settings.height;
    epoch.replaceWith((epoch = epochField(t("epoch"), settings.epoch)));
  });
  suggestJobs().catch(() => {}); // the page says by itself when the service is away

  const showBaseFrame = () => (baseFrame.hidden = !basePosition.value.trim() && !fromHeader.checked);
  for (const field of [basePosition, fromHeader]) field.addEventListener("input", showBaseFrame);
  showBaseFrame();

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
    const findsPoints = common.stops != null || files.list.files.length > 0;
    if (kind !== "static" && findsPoints !== Boolean(common.job))
      throw new Error(t(findsPoints ? "office.needs_job" : "office.needs_points"));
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
      if (own.job) await suggestJobs();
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
      card(t("nav.points"), row(job, name), suggestions, files.list, stops, button(t("office.run"), run, ".primary.huge")),
      result,
    ),
  );
}

function resultCard({ key, state, progress, lines, preview, job, complete, doubted }) {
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
  const outcome = !complete ? "incomplete" : doubted ? "doubted" : preview.length ? "complete" : "nothing";
  return card(
    t("result"),
    h(outcome === "complete" ? "b.good" : "b.warn", {}, t(`office.${outcome}`)),
    row(
      button(t("office.rows"), async () => saveFile(await send("GET", `office/tasks/${key}/rows`)), ".primary"),
      job && [button(t("export.report"), () => saveReport(job), ".primary"), button(t("nav.points"), showPoints)],
    ),
    preview.length > 0 && previewTable(preview),
    h("pre", {}, lines.join("\n")),
  );
}

/** A row's doubts stand under it, since a last column would lie beyond the screen's edge. */
function previewTable([header, ...rows]) {
  const cell = (cells, name) => cells[header.indexOf(name)] ?? "";
  const names = [...(rows.length && cell(rows[0], "name") ? ["name", "base"] : ["time"]), ...PREVIEW];
  const titles = { name: t("point.name"), base: t("status.base"), time: "UTC", e: "E", n: "N", h: "H" };
  Object.assign(titles, { frame: t("frame.height"), epoch: t("epoch"), sigma_h: "σH", fix: "Fix" });
  const shown = (cells, name) => (name === "frame" ? frame(cell(cells, name)) : cell(cells, name));
  const element = table([names.map((name) => titles[name]), ...rows.map((cells) => names.map((name) => shown(cells, name)))]);
  for (const [at, line] of [...element.querySelectorAll("tr")].slice(1).entries()) {
    const doubts = [cell(rows[at], "status"), cell(rows[at], "warning")].filter((text) => text && text !== "ok");
    if (!doubts.length) continue;
    const text = h("div.warn", {}, doubts.join("; "));
    Object.assign(text.style, { whiteSpace: "normal", width: "min(75vw, 30em)" });
    line.after(h("tr", {}, h("td", { colspan: names.length }, text)));
    translate(doubts).then((texts) => put(text, texts.join("; ")));
  }
  return element;
}
