import { api, insist, newRequestId } from "../api.js";
import { h, put } from "../dom.js";
import { epochField, heightSystems } from "../frames.js";
import { openJob } from "../state.js";
import { has, named, t } from "../text.js";
import {
  button,
  dialog,
  fileField,
  numberField,
  options,
  row,
  selectField,
  switchField,
  textField,
} from "../widgets.js";

/** Today's date, and a number if that is taken. */
function freeName(jobs) {
  const today = new Date().toLocaleDateString("sv"); // which writes 2026-07-02
  let name = today;
  for (let count = 2; jobs.some((job) => job.name === name); count++) name = `${today} (${count})`;
  return name;
}

/** LN02 is the only height that a client can accept today. Of the last job only what the form shows is taken over. */
function proposed(defaults, jobs) {
  const { category, level, seconds, operator, equipment } = jobs.find((job) => !job.deleted)?.settings ?? defaults;
  return { ...defaults, height: "ln02", category, level, seconds, operator, equipment };
}

/** With no job, makes one. */
export async function editJob(job) {
  const { jobs, categories, twice, defaults } = await api("GET", "jobs");
  const [settings, request] = [job?.settings ?? proposed(defaults, jobs), newRequestId()];
  const levels = (name) => (categories[name] ?? []).map((level) => [level, String(level)]);
  const name = textField(t("job.name"), job?.name, { maxlength: 80, placeholder: job?.name ?? freeName(jobs) });
  const height = selectField(t("frame.height"), heightSystems(), settings.height, {
    onchange: () => (epoch.hidden = height.value !== "chvrf"),
  });
  const epoch = epochField(t("epoch"), settings.epoch);
  epoch.hidden = settings.height !== "chvrf";
  const label = (key) =>
    twice.includes(key) && !has(`category.${key}`) ? t("category.twice", { name: key }) : named("category", key);
  const kinds = Object.keys(categories).map((key) => [key, label(key)]);
  const category = selectField(t("job.category"), kinds, settings.category, {
    onchange: () => put(level.control, options(levels(category.value), level.value)),
  });
  const level = selectField(t("job.level"), levels(settings.category), settings.level);
  const seconds = numberField(t("job.seconds"), settings.seconds);
  const gate = Object.entries(settings.gate).map(([key, limit]) => [key, numberField(t(`gate.${key}`), limit)]);
  const [operator, equipment] = ["operator", "equipment"].map((key) =>
    textField(t(`job.${key}`), settings[key], { maxlength: 80 }),
  );
  const [fit, dropFit] = [fileField(t("job.fit")), job?.fit && switchField(t("job.drop_fit", job), false)];

  async function save() {
    const values = {
      height: height.value,
      epoch: epoch.value,
      category: category.value,
      level: Number(level.value),
      seconds: seconds.number,
    };
    Object.assign(values, {
      operator: operator.value,
      equipment: equipment.value,
      gate: Object.fromEntries(gate.map(([key, field]) => [key, field.number])),
    });
    const json = { name: name.value.trim() || (job?.name ?? freeName(jobs)), settings: values };
    job = job
      ? await api("PATCH", `jobs/${job.id}`, { json })
      : await insist("POST", "jobs", { json: { ...json, request } });
    if (fit.files.length || dropFit?.checked) await api("PUT", `jobs/${job.id}/fit`, { body: fit.files[0] ?? "" });
    await openJob(job);
    panel.close();
  }
  const panel = dialog(
    job ? job.name : t("job.new"),
    name,
    row(height, epoch),
    category,
    row(level, seconds),
    row(operator, equipment),
    h(
      "details",
      {},
      h("summary", {}, t("job.more")),
      h("div.stack", {}, row(gate.map(([, field]) => field)), fit, dropFit),
    ),
    button(t("save"), save, ".primary"),
  );
}
