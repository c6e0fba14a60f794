// The job on its way out: as a plan, a list, a report, or whole.

import { notesOf, saveFile, send } from "../api.js";
import { h, put } from "../dom.js";
import { state } from "../state.js";
import { language, t } from "../text.js";
import { exportJob } from "../views/job-files.js";
import { button, dialog, row } from "../widgets.js";
import { jobPath } from "./session.js";

const PLANS = [
  ["dxf", "DXF"],
  ["gpkg", "GeoPackage"],
  ["geojson", "GeoJSON"],
];

export function handOver() {
  const remarks = h("p.warn");
  const download = (label, path, query) =>
    button(label, async () => {
      const response = await send("GET", jobPath(path), { query, patient: true });
      put(remarks, notesOf(response).join(" "));
      await saveFile(response);
    });
  const part = (key, ...buttons) =>
    h("div.source", {}, h("b", {}, t(key)), h("small", {}, t(`${key}_about`)), row(buttons));
  const stakeReport = (label, format) => download(label, "stake-report", { format, language: language() });
  dialog(
    t("export.title"),
    part(
      "export.plan",
      PLANS.map(([format, name]) => download(name, "plan", { format })),
    ),
    part("export.lists", button(`${t("export.lists")} …`, exportJob)),
    state.job.staked.length > 0 &&
      part("staked.title", stakeReport(t("staked.title"), "html"), stakeReport("CSV", "csv")),
    part("export.archive", download(t("export.archive_now"), "archive")),
    remarks,
  );
}
