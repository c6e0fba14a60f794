// One point, known point or check: looking at it, mending it, deleting it.

import { api } from "../api.js";
import { h, put } from "../dom.js";
import { attributeFields, makesLines } from "../map/codes.js";
import { editConstruction } from "../map/construct.js";
import { photoStrip } from "../map/photos.js";
import { guideTo, jobPath, remove, reveal } from "../map/session.js";
import { askFor } from "../map/things.js";
import { loadJob, state } from "../state.js";
import { coordinate, doubt, frame, moment, named, number, t } from "../text.js";
import { button, card, dialog, facts, numberField, row, showError, textField, toast } from "../widgets.js";
import { checkFacts, pointFacts } from "./occupation.js";

async function change(kind, ids, changes, job = state.job.job.id) {
  if (kind === "known") await api("PATCH", `jobs/${job}/known/${ids[0]}`, { json: changes });
  else await api("PATCH", `jobs/${job}/occupations`, { json: { ids, ...changes } });
  await loadJob();
}

export const restore = (kind, ids, job) => change(kind, ids, { deleted: false }, job);

function deleteButton(label, kind, ids, name, close) {
  async function drop() {
    const job = state.job.job.id;
    await change(kind, ids, { deleted: true });
    close();
    toast(t("point.deleted", { name }), { action: { label: t("undo"), run: () => restore(kind, ids, job) } });
  }
  return button(label, drop, ".danger");
}

export async function showPoint(name) {
  let point;
  try {
    point = await api("GET", `jobs/${state.job.job.id}/point`, { query: { name } });
  } catch (error) {
    return showError(error);
  }
  await loadJob();
  const listed = () => state.job.points.find((each) => each.name === name);
  const { keys, construction } = listed();
  const ownCode = makesLines(point.code) ? "" : point.code; // a line's attributes are the line's
  const [attributes, photos] = [attributeFields(ownCode, listed().attributes), h("div")];
  const drawPhotos = () => put(photos, photoStrip(listed(), drawPhotos));
  drawPhotos();
  const fields = Object.fromEntries(
    ["name", "code", "note"].map((key) => [key, textField(t(`point.${key}`), point[key])]),
  );
  const poles = point.each.map(({ setup: { pole } }) =>
    numberField(`${t("setup.pole")} [m]`, pole?.toFixed(3), { required: pole != null }),
  );
  const close = () => panel.close();

  async function save() {
    const lengths = poles.map((pole) => pole.number);
    for (const [index, made] of point.each.entries()) {
      const unconfirmed = made.doubts.some(({ code }) => ["pole_unconfirmed", "window_setup"].includes(code));
      if (unconfirmed || number(lengths[index]) !== number(made.setup.pole))
        await change("occupations", [made.id], { pole: lengths[index] });
    }
    const changed = Object.entries(fields).filter(([key, field]) => field.value !== point[key]);
    const labels = Object.fromEntries(changed.map(([key, field]) => [key, field.value.trim()]));
    if (JSON.stringify(attributes.value) !== JSON.stringify(listed().attributes ?? {}))
      await api("PUT", jobPath("attributes"), { json: { point: keys[0], attributes: attributes.value } });
    if (changed.length && construction)
      await api("PUT", jobPath(`constructions/${keys[0]}`), { json: { ...construction, ...labels } });
    else if (changed.length) await change("occupations", point.occupations, labels);
    close();
    await showPoint(fields.name.value.trim());
  }
  async function declarePermanent() {
    await change("occupations", point.occupations, { source_permanent: true });
    close();
    await showPoint(name);
  }
  const occupations = point.each.map((made, index) =>
    card(
      `${t("point.occupation")} ${index + 1} · ${moment(made.start)}`,
      h(
        "p",
        {},
        `H ${number(made.h)} m · ${t(`fix.${made.fix}`)} · ${t("measure.samples", { count: made.samples })} · ${named("origin", made.origin)}`,
      ),
      row(
        poles[index],
        point.each.length > 1 && deleteButton(t("delete"), "occupations", [made.id], point.name, close),
      ),
    ),
  );
  const panel = dialog(
    point.name,
    h(`b.${point.verdict}`, {}, t(`verdict.${point.verdict}`)),
    pointFacts(point),
    !construction &&
      point.findings.some(({ code }) => code.startsWith("one_base")) &&
      button(t("setup.permanent"), declarePermanent),
    occupations,
    construction && button(t("construct.edit"), () => (close(), editConstruction(listed()))),
    row(Object.values(fields)),
    attributes,
    photos,
    row(
      construction
        ? button(t("point.delete"), () => remove("construction", keys[0], name).then(close), ".danger")
        : deleteButton(t("point.delete"), "occupations", point.occupations, point.name, close),
      point.e != null && button(t("nav.map"), () => (close(), reveal(askFor.point(listed())))),
      button(t("save"), save, ".primary"),
    ),
  );
}

export function showKnown(point) {
  const stakeOut = () => (panel.close(), guideTo(askFor.known(point)));
  const panel = dialog(
    point.name,
    facts([
      ["E", coordinate(point.e)],
      ["N", coordinate(point.n)],
      ["H", point.label && frame(point.label)],
      point.code && [t("point.code"), point.code],
      point.note && [t("point.note"), point.note],
    ]),
    point.doubts.map((found) => h("p.warn", {}, doubt(found))),
    row(
      deleteButton(t("delete"), "known", [point.id], point.name, () => panel.close()),
      button(t("nav.stake"), stakeOut, ".primary"),
    ),
  );
}

export function showCheck(check) {
  const panel = dialog(
    check.name,
    h("p.soft", {}, moment(check.start)),
    checkFacts(check),
    deleteButton(t("delete"), "occupations", [check.id], check.name, () => panel.close()),
  );
}
