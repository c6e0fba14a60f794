import { h, put, redraw } from "../dom.js";
import { readout } from "../readout.js";
import { chooseStake, demo, isDemo, loadJob, now, state } from "../state.js";
import { distance, fromClock, number, t } from "../text.js";
import { button, card, item, numberField, row, textField } from "../widgets.js";
import { dayCheck } from "./day-check.js";
import { withJob } from "./need-job.js";
import { occupationPanel, occupy } from "./occupation.js";
import { savePole } from "./pole.js";

const MOST_DUE = 30;

let lastCode = "";

export function measure(scope) {
  let edited = false;
  const name = textField(t("point.name"), "", { maxlength: 80, oninput: () => (edited = true) }, ".large");
  const pole = numberField(`${t("setup.pole")} [m]`, "", { classes: ".large", required: false });
  const code = textField(t("point.code"), lastCode, { maxlength: 80, list: "codes" });
  const note = textField(t("point.note"), "", { maxlength: 2000 });
  const [codes, gate, due, skip] = [
    h("datalist", { id: "codes" }),
    h("small"),
    h("div.list", { id: "due" }),
    h("div.stack"),
  ];
  let shownPole = null;

  async function start() {
    if (pole.number !== state.status.antenna.pole) await savePole(pole.number);
    lastCode = code.value;
    await occupy({ name: name.value, code: code.value, note: note.value });
  }
  const panel = occupationPanel(
    scope,
    "measure",
    h("div.stack", {}, button(t("measure.start"), start, ".primary.huge"), gate),
    () => {
      edited = false;
      note.value = "";
      loadJob();
    },
  );

  scope.on("status", () => {
    if (state.status && shownPole !== state.status.antenna.pole)
      pole.value = (shownPole = state.status.antenna.pole)?.toFixed(3);
  });
  scope.on("job", () => {
    if (!state.job) return;
    const { seconds, gate: limits } = state.job.job.settings;
    if (!edited) name.value = state.job.next_name;
    put(gate, t("measure.gate", { seconds, ...limits }));
    put(
      codes,
      [...new Set(state.job.points.map((point) => point.code))].slice(0, 100).map((value) => h("option", { value })),
    );
  });

  function again(point) {
    [name.value, code.value, edited] = [point.name, point.code, true];
    if (isDemo()) demo({ walk_to: [point.e, point.n] });
  }
  function refreshDue() {
    const waiting = (state.job?.points ?? []).filter((point) => point.due != null).sort((a, b) => a.due - b.due);
    const lines = waiting.slice(0, MOST_DUE).map((point) => {
      const minutes = Math.ceil((point.due * 1000 - now()) / 60_000);
      const far =
        state.position?.e != null && point.e != null
          ? distance(Math.round(Math.hypot(point.e - state.position.e, point.n - state.position.n)))
          : "";
      return {
        point,
        far,
        ready: minutes <= 0,
        when:
          minutes <= 0 ? t("measure.due_now") : t("measure.due_from", { time: fromClock(point.due * 1000), minutes }),
      };
    });
    redraw(due, [waiting.length, lines.map(({ point, ...line }) => [point.name, line])], () => [
      lines.map(({ point, far, ready, when }) =>
        item([point.name, far], [h(ready ? "b.good" : "span", {}, when)], () => again(point)),
      ),
      waiting.length > MOST_DUE && h("p.soft", {}, `+ ${waiting.length - MOST_DUE}`),
      !waiting.length && h("p.soft", {}, t("measure.none_due")),
    ]);
    redraw(skip, isDemo(), () => isDemo() && button(t("demo.skip"), () => demo({ skip_an_hour: true })));
  }
  for (const event of ["job", "status"]) scope.on(event, refreshDue);

  return withJob(
    scope,
    h(
      "div.columns",
      {},
      h(
        "div.stack",
        {},
        dayCheck(scope, (id) => (chooseStake(id), (location.hash = "stake"))),
        card(null, readout(scope, ".small")),
        card(null, row(name, pole), row(code, note), codes, panel.control),
      ),
      h("div.stack", {}, panel.result, card(t("measure.due"), due, skip)),
    ),
  );
}
