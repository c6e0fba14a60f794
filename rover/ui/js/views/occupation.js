// Starting an occupation, following it, and showing how it came out.

import { api, insist, newRequestId } from "../api.js";
import { h, put, redraw } from "../dom.js";
import { prefer, preferences } from "../preferences.js";
import { state } from "../state.js";
import { coordinate, doubt, frame, number, signed, t } from "../text.js";
import { button, facts } from "../widgets.js";
import { poleIsKnown } from "./pole.js";

let outcome = null;

export async function occupy(order) {
  if (!(await poleIsKnown())) return;
  const followed = { job: state.job.job.id, order: { ...order, request: newRequestId() } };
  try {
    await insist("POST", `jobs/${followed.job}/occupations`, { json: followed.order });
  } catch (error) {
    // With no answer it may have started all the same, so it is followed until the service says.
    if (error.status) throw error;
  }
  outcome = null;
  prefer({ followed });
}

async function follow(onStored) {
  const { followed } = preferences;
  if (!followed) return;
  try {
    const answer = await api("GET", `jobs/${followed.job}/occupations/${followed.order.request}`);
    const refused = answer.state === "failed" && !answer.unsaved;
    if (!refused && !["stored", "cancelled"].includes(answer.state)) return;
    outcome = answer.state === "stored" ? answer : null;
    if (refused) outcome = { state: "refused", occupation: answer, why: answer.waiting };
  } catch (error) {
    if (error.status !== 404) throw error;
    outcome = { state: "lost", occupation: { purpose: "measure", ...followed.order } };
  }
  if (preferences.followed === followed) prefer({ followed: null });
  if (outcome?.state === "stored") (navigator.vibrate?.(200), onStored());
}

/** Shows `idle` unless something is being measured, from this tablet or another. */
export function occupationPanel(scope, purpose, idle, onStored = () => {}) {
  const [title, waiting, counts, progress] = [h("b"), h("p.warn", { id: "waiting" }), h("p.soft"), h("progress")];
  const retry = button(
    t("measure.retry"),
    () => api("POST", `jobs/${state.position.occupation.job}/occupations`, { json: again() }),
    ".primary",
  );
  const again = () => (({ request, name, purpose }) => ({ request, name, purpose }))(state.position.occupation);
  const busy = h(
    "div.stack",
    {},
    title,
    progress,
    waiting,
    counts,
    retry,
    button(t("cancel"), () => api("DELETE", "occupation"), ".danger"),
  );
  const result = h("div", { id: "result" });
  let shown = outcome;

  function refresh() {
    const run = state.position?.occupation;
    busy.hidden = !["running", "saving"].includes(run?.state) && !run?.unsaved;
    idle.hidden = !busy.hidden;
    result.hidden = outcome?.occupation.purpose !== purpose || !busy.hidden;
    const isNew = shown !== outcome;
    shown = result.hidden ? shown : outcome;
    redraw(result, outcome, () => outcome && outcomeCard(outcome));
    if (isNew && !result.hidden) result.scrollIntoView({ block: "nearest" });
    if (busy.hidden) return;
    put(title, t("measure.running", { name: run.name }));
    Object.assign(progress, { max: run.seconds, value: run.elapsed });
    put(waiting, run.error ?? (run.waiting && doubt(run.waiting)));
    put(
      counts,
      `${number(run.elapsed, 0)} / ${run.seconds} s · ${t("measure.samples", { count: run.samples })} · ${t("measure.skipped", { count: run.skipped })}`,
    );
    retry.hidden = run.state !== "failed";
  }
  scope.on("position", refresh);
  scope.every(250, () => follow(onStored).then(refresh));
  return { control: h("div", {}, idle, busy), result };
}

export function checkFacts(check) {
  const axes = [
    ["ΔE", check.d_e],
    ["ΔN", check.d_n],
    ["ΔH", check.d_h],
  ];
  return [
    facts([...axes.map(([name, value]) => [name, `${signed(value)} m`]), ["σH", `${number(check.sigma_d_h)} m`]]),
    check.findings.map((found) => h("p", {}, doubt(found))),
  ];
}

export function pointFacts(point) {
  return [
    facts([
      ["E", coordinate(point.e)],
      ["N", coordinate(point.n)],
      ["H", point.label && frame(point.label)],
      ["σH", `${number(point.sigma_h)} m`],
      point.fit && [t("job.fit"), point.fit],
    ]),
    point.findings.map((found) => h("p", {}, doubt(found))),
  ];
}

function outcomeCard({ state: ending, occupation, point, check, why }) {
  if (ending === "refused")
    return h("section.card.result.bad", {}, h("strong", {}, occupation.name), h("p", {}, doubt(why)));
  if (ending === "lost") return h("section.card.result.bad", {}, h("strong", {}, t("measure.lost", occupation)));
  const stored = h("strong", {}, t("measure.stored", { name: occupation.name }));
  if (check)
    return h(
      `section.card.result.${check.agrees ? "good" : "bad"}`,
      {},
      h("strong", {}, t(check.agrees ? "check.agrees" : "check.differs", occupation)),
      checkFacts(check),
    );
  return h(
    `section.card.result.${point?.verdict ?? "soft"}`,
    {},
    stored,
    point && [h("b", {}, t(`verdict.${point.verdict}`)), pointFacts(point)],
  );
}
