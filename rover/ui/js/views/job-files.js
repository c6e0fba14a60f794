// Known points in, and a job's points and report out.

import { api, notesOf, saveFile, send } from "../api.js";
import { h, put } from "../dom.js";
import { fileOptions, FORMATS, frameField } from "../frames.js";
import { loadJob, state } from "../state.js";
import { language, LANGUAGES, t } from "../text.js";
import { button, dialog, fileField, row, selectField, switchField, toast } from "../widgets.js";

export function importKnown() {
  const [file, source, options] = [
    fileField(t("file.points")),
    frameField(t("convert.from"), { height: "ln02" }),
    fileOptions(),
  ];
  const replace = switchField(t("known.replace"), false);
  async function run() {
    if (!file.files.length) throw new Error(t("error.file"));
    const query = { frame: source.value, replace: replace.checked, ...options.value };
    const answer = await api("POST", `jobs/${state.job.job.id}/known`, { query, body: file.files[0] });
    await loadJob();
    panel.close();
    toast(
      [t("known.imported", answer), ...answer.notes].join(" "),
      answer.notes.length ? { action: { label: "OK", run() {} } } : {},
    );
  }
  const panel = dialog(
    t("known.import"),
    file,
    source,
    replace,
    options,
    button(t("known.import_now"), run, ".primary"),
  );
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
  const [format, tongue, remarks] = [
    selectField(t("export.format"), FORMATS),
    selectField(t("more.language"), Object.entries(LANGUAGES), language()),
    h("p.warn"),
  ];
  async function savePoints() {
    const response = await send("GET", `jobs/${id}/export`, {
      query: { frame: target.value, at_measurement: atMeasurement.checked, format: format.value },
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
