import { api } from "../api.js";
import { h, put } from "../dom.js";
import { loadJob, openJob, state } from "../state.js";
import { moment, named, t } from "../text.js";
import { button, card, pickFile, row, toast } from "../widgets.js";
import { showHistory } from "./history.js";
import { editJob } from "./job-form.js";

async function setDeleted(job, deleted) {
  await api("PATCH", `jobs/${job.id}`, { json: { deleted } });
  await loadJob();
  if (deleted) toast(t("point.deleted", job), { action: { label: t("undo"), run: () => setDeleted(job, false) } });
}

async function openArchive(body) {
  const { id } = await api("PUT", "uploads/archives", { body });
  await openJob((await api("GET", `jobs/${id}`)).job);
  location.hash = "map";
}

function jobCard(job) {
  const isOpen = job.id === state.job?.job.id;
  const { category, level } = job.settings;
  const actions = job.deleted
    ? button(t("restore"), () => setDeleted(job, false))
    : [
        button(t("delete"), () => setDeleted(job, true), ".danger"),
        button(t("history.title"), () => showHistory(job)),
        button(t("edit"), () => editJob(job)),
        !isOpen && button(t("job.open"), () => openJob(job), ".primary"),
      ];
  const heading = h(
    "div.item",
    {},
    h(
      "span",
      {},
      h("b", {}, job.name),
      h("small", {}, `${moment(job.created * 1000)} · ${named("category", category)} · ${t("job.level")} ${level}`),
    ),
    isOpen && h("b.good", {}, t("job.is_open")),
  );
  return card(null, heading, row(actions));
}

export function jobs(scope) {
  const list = h("div.stack");
  scope.on("job", async () => {
    const all = (await api("GET", "jobs").catch(() => null))?.jobs;
    if (!all) return;
    const deleted = all.filter((job) => job.deleted);
    put(
      list,
      all.filter((job) => !job.deleted).map(jobCard),
      deleted.length > 0 &&
        h("details", {}, h("summary", {}, t("points.deleted")), h("div.stack", {}, deleted.map(jobCard))),
    );
  });
  return h(
    "div.stack.narrow",
    {},
    button(t("job.new"), () => editJob(), ".primary.huge"),
    pickFile(t("job.open_archive"), openArchive),
    list,
  );
}
