// Known points in, and a job's points and report out.

import { api, notesOf, saveFile, send } from "../api.js";
import { h, put } from "../dom.js";
import { fileOptions, FORMATS } from "../file-options.js";
import { frameField } from "../frames.js";
import { loadJob, state } from "../state.js";
import { language, LANGUAGES, t } from "../text.js";
import { button, dialog, fileField, row, selectField, switchField, toast } from "../widgets.js";
import { importPreview } from "./import-preview.js";

const MOST_DRAWN = 1000;

const isStatic = (height) => /^(ln02|lhn95)/.test(height);

export function importKnown() {
  const [file, source, options] = [
    fileField(t("file.any_points")),
    frameField(t("convert.from"), { height: "ln02" }),
    fileOptions(),
  ];
  const replace = switchField(t("known.replace"), false);
  const shown = h("div.stack", { id: "preview" });
  let chosen = {};
  let latest = Promise.resolve();

  function request(more = {}) {
    const columns = [options.value.columns, ...Object.entries(chosen).map((pair) => pair.join("="))].join(",");
    return { query: { frame: source.value, ...options.value, columns, ...more }, body: file.files[0] };
  }
  function choose(at, role, before) {
    chosen = { ...chosen, ...(before && { [before]: "" }), ...(role && { [role]: at + 1 }) };
    refresh();
  }
  async function previewed() {
    try {
      const present = state.job.known.slice(0, MOST_DRAWN).map((point) => [point.e, point.n]);
      return importPreview(await api("POST", "known/preview", request()), present, choose);
    } catch (error) {
      return h("p.bad", { role: "alert" }, error.message);
    }
  }
  function refresh() {
    if (!file.files.length) return put(shown);
    const mine = (latest = previewed().then((content) => {
      // A slower answer to an earlier question must not replace this one.
      if (mine !== latest) return;
      const scrolled = shown.querySelector(".scroll")?.scrollLeft ?? 0;
      put(shown, content).querySelector(".scroll")?.scrollTo(scrolled, 0);
    }));
  }
  async function run() {
    if (!file.files.length) throw new Error(t("error.file"));
    await latest;
    const answer = await api("POST", `jobs/${state.job.job.id}/known`, request({ replace: replace.checked }));
    await loadJob();
    panel.close();
    toast(t("known.imported", answer));
  }
  file.addEventListener("change", () => ((chosen = {}), refresh()));
  options.addEventListener("change", refresh);
  source.addEventListener("change", refresh);
  // Another position frame may have other coordinates.
  source.querySelector("select").addEventListener("change", () => (chosen = {}));
  const panel = dialog(
    t("known.import"),
    file,
    source,
    shown,
    replace,
    options,
    button(t("known.import_now"), run, ".primary"),
  );
  panel.style.width = "min(900px, 100vw - 16px)";
}

export async function saveReport(job, code = language()) {
  await saveFile(await send("GET", `jobs/${job}/report`, { query: { language: code } }));
}

export function exportJob() {
  const { id, settings } = state.job.job;
  const isChvrf = settings.height === "chvrf";
  const target = frameField(t("convert.to"), {
    height: settings.height,
    epoch: isChvrf && typeof settings.epoch === "number" ? settings.epoch : "",
  });
  const atMeasurement = switchField(t("export.at_measurement"), isChvrf && settings.epoch === "measurement");
  // LN02 and LHN95 from swipos would be moved by the uplift since 1993, which nobody who asks for them expects.
  target.addEventListener("change", () => (atMeasurement.hidden = isStatic(target.height)));
  atMeasurement.hidden = isStatic(target.height);
  const [format, tongue, remarks] = [
    selectField(t("export.format"), FORMATS),
    selectField(t("more.language"), Object.entries(LANGUAGES), language()),
    h("p.warn"),
  ];
  async function savePoints() {
    const moved = atMeasurement.checked && !atMeasurement.hidden;
    const response = await send("GET", `jobs/${id}/export`, {
      query: { frame: target.value, at_measurement: moved, format: format.value },
    });
    put(remarks, notesOf(response).join(" "));
    await saveFile(response);
  }
  dialog(
    t("export.title"),
    target,
    atMeasurement,
    row(format, button(t("export.points"), savePoints, ".primary")),
    remarks,
    row(
      tongue,
      button(t("export.report"), () => saveReport(id, tongue.value), ".primary"),
    ),
  );
}
