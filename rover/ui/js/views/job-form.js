import { api, insist, newRequestId } from "../api.js";
import { h, put } from "../dom.js";
import { epochField, heightSystems } from "../frames.js";
import { openJob } from "../state.js";
import { has, t } from "../text.js";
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

/** With no job, makes one. It proposes LN02, the only height that a client can accept today. */
export async function editJob(job) {
  const { categories, defaults } = await api("GET", "jobs");
  const [settings, request] = [job?.settings ?? { ...defaults, height: "ln02" }, newRequestId()];
  const levels = (name) => (categories[name] ?? []).map((level) => [level, String(level)]);
  const name = textField(t("job.name"), job?.name, { maxlength: 80, autofocus: !job });
  const height = selectField(t("frame.height"), heightSystems(), settings.height, {
    onchange: () => (epoch.hidden = height.value !== "chvrf"),
  });
  const epoch = epochField(t("epoch"), settings.epoch);
  epoch.hidden = settings.height !== "chvrf";
  const named = Object.keys(categories).map((key) => [key, has(`category.${key}`) ? t(`category.${key}`) : key]);
  const category = selectField(t("job.category"), named, settings.category, {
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
    const json = { name: name.value, settings: values };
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
    row(category, level, seconds),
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
