// Starting an occupation, following it, and showing how it came out.

import { api, insist, newRequestId } from "../api.js";
import { h, icon, put, redraw } from "../dom.js";
import { photoButton } from "../map/photos.js";
import { chime } from "../map/tones.js";
import { prefer, preferences } from "../preferences.js";
import { state } from "../state.js";
import { coordinate, doubt, frame, number, signed, t } from "../text.js";
import { button, facts } from "../widgets.js";
import { poleIsKnown } from "./pole.js";

/** On a small screen, a good result then makes room for the map. */
const SHOWN_FOR = 6000;

let [outcome, endedAt] = [null, 0];
/** The job of a stored outcome, and the store's revision when it was asked for. */
let asked = null;

export async function occupy(order) {
  if (!(await poleIsKnown())) return;
  const followed = { job: state.job.job.id, order: { ...order, request: newRequestId() }, target: state.target };
  try {
    await insist("POST", `jobs/${followed.job}/occupations`, { json: followed.order });
  } catch (error) {
    // With no answer it may have started all the same, so it is followed until the service says.
    if (error.status) throw error;
  }
  outcome = null;
  prefer({ followed });
}

/** Those of its design, and of the comparison with it. */
const stakeDoubts = ({ point, staked }) =>
  (staked?.doubts ?? []).filter(
    (each) => each.weight !== "note" && !point.findings.map(doubt).includes(doubt(each)),
  );

const needsALook = ({ point, check, staked }) =>
  check
    ? !check.agrees
    : !["accepted", "incomplete"].includes(point?.verdict) || stakeDoubts({ point, staked }).length > 0;

async function ask(job, request) {
  const revision = state.position?.revision;
  const answer = await api("GET", `jobs/${job}/occupations/${request}`);
  asked = { job, revision };
  return answer;
}

/** Once the point, its design or the known point has been changed, the card must not go on showing the old figures. */
async function renew() {
  const shown = outcome;
  if (shown?.state !== "stored" || asked.revision === state.position?.revision) return;
  const answer = await ask(asked.job, shown.request).catch(() => ({}));
  if (outcome === shown) outcome = answer.point || answer.check?.agrees != null ? answer : null;
}

async function follow(onStored) {
  const { followed } = preferences;
  if (!followed) return renew();
  try {
    const answer = await ask(followed.job, followed.order.request);
    const refused = answer.state === "failed" && !answer.unsaved;
    if (!refused && !["stored", "cancelled"].includes(answer.state)) return;
    outcome = answer.state === "stored" ? answer : null;
    if (refused) outcome = { state: "refused", occupation: answer, why: answer.waiting };
  } catch (error) {
    if (error.status !== 404) throw error;
    outcome = { state: "lost", occupation: { purpose: "measure", ...followed.order } };
  }
  if (preferences.followed === followed) prefer({ followed: null });
  endedAt = performance.now();
  if (outcome) chime(!needsALook(outcome));
  if (outcome?.state === "stored") (navigator.vibrate?.(200), await onStored(outcome, followed.target));
}

/** Shows `idle` unless something is being measured, from this tablet or another. */
export function occupationPanel(scope, idle, onStored) {
  const [title, waiting, counts, progress] = [h("b"), h("p.warn.hint", { id: "waiting" }), h("small"), h("progress")];
  const retry = button(
    t("measure.retry"),
    () => api("POST", `jobs/${state.position.occupation.job}/occupations`, { json: again() }),
    ".primary",
  );
  const again = () => (({ request, name, purpose }) => ({ request, name, purpose }))(state.position.occupation);
  const cancel = button(t("cancel"), () => api("DELETE", "occupation"), ".danger");
  const busy = h(
    "div.stack",
    {},
    waiting,
    h("div.trigger", {}, h("div.running", {}, title, progress, counts), retry, cancel),
  );
  const result = h("div", { id: "result" });

  function refresh() {
    const run = state.position?.occupation;
    busy.hidden = !["running", "saving"].includes(run?.state) && !run?.unsaved;
    idle.hidden = !busy.hidden;
    result.hidden = !outcome || !busy.hidden || (outcome.state === "stored" && asked.job !== state.job?.job.id);
    result.classList.toggle("past", !result.hidden && !needsALook(outcome) && performance.now() - endedAt > SHOWN_FOR);
    redraw(result, outcome, () => outcome && outcomeCard(outcome));
    if (busy.hidden) return;
    put(title, t("measure.running", { name: run.name }));
    Object.assign(progress, { max: run.seconds, value: run.elapsed });
    put(waiting, run.error ?? (run.waiting && doubt(run.waiting))).hidden = !waiting.textContent;
    put(
      counts,
      `${number(run.elapsed, 0)} / ${run.seconds} s · ${t("measure.samples", { count: run.samples })}${run.skipped ? ` · ${t("measure.skipped", { count: run.skipped })}` : ""}`,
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

function differences(found) {
  const axes = Object.entries({ ΔE: found.d_e, ΔN: found.d_n, ΔH: found.d_h }).filter(([, value]) => value != null);
  return h("p", {}, h("b", {}, axes.map(([name, value]) => `${name}\u00a0${signed(value)}`).join(" · ")));
}

function outcomeCard({ state: ending, occupation, point, check, staked, why }) {
  const dismiss = button(icon("close"), () => (outcome = null), ".plain", { "aria-label": t("close") });
  const card = (tone, title, remark, ...more) =>
    h(
      `section.panel.outcome.${tone}`,
      {},
      h(
        "header",
        {},
        h("div", {}, h("b", {}, title), remark && h("small", {}, remark)),
        point && photoButton(point),
        dismiss,
      ),
      more,
    );
  const worded = (findings) => findings.map((found) => h("p", {}, doubt(found)));
  if (ending === "refused") return card("bad", occupation.name, null, worded([why]));
  if (ending === "lost") return card("bad", t("measure.lost", occupation));
  if (check) {
    const title = t(check.agrees ? "check.agrees" : "check.differs", occupation);
    return card(
      check.agrees ? "good" : "bad",
      title,
      null,
      differences(check),
      worded(check.findings.filter(({ code }) => code !== "check_agrees")),
    );
  }
  if (!point) return card("soft", t("measure.stored", occupation));
  const remark = [t(`verdict.${point.verdict}`), point.label && frame(point.label)].filter(Boolean).join(" · ");
  const findings = [
    ...point.findings.filter(({ code }) => code !== "measured_once"),
    ...stakeDoubts({ point, staked }),
  ];
  return card(point.verdict, t("measure.stored", occupation), remark, staked && differences(staked), worded(findings));
}
