import { api, translated } from "../api.js";
import { heightCurve } from "../charts/curve.js";
import { skyPlot } from "../charts/sky.js";
import { h, put, redraw } from "../dom.js";
import { readout } from "../readout.js";
import { chooseHeight, state, wish } from "../state.js";
import { doubt, frame, has, language, named, number, signed, splitLabel, t } from "../text.js";
import { button, card, dialog, facts, item, numberField, segments } from "../widgets.js";

export function live(scope) {
  const [switches, sky, trace] = [h("div.stack"), h("div"), h("div")];
  scope.on("position", () =>
    redraw(switches, state.position?.choice, () => heightSwitches(state.position?.choice ?? {})),
  );
  scope.on("status", () => {
    put(sky, skyPlot(state.status?.satellites ?? [], t("live.sky")));
    const now = performance.now() / 1000;
    const marks = [
      [-120, "−2 min"],
      [-60, "−1 min"],
      [0, "0"],
    ];
    put(
      trace,
      heightCurve(
        state.trace.map(({ time, h }) => [time - now, h]),
        { title: t("live.trace"), from: -120, to: 0, gap: 3, marks },
      ),
    );
  });
  return h(
    "div.columns.live",
    {},
    card(
      null,
      readout(scope),
      switches,
      button(t("live.all"), () => allHeights(scope)),
    ),
    h("div.stack", {}, card(t("live.trace"), trace), card(t("live.sky"), sky)),
  );
}

function heightSwitches({ height, epoch }) {
  const systems = [
    ["chvrf", "CHVRF"],
    ["ln02", frame("LN02")],
    ["lhn95", frame("LHN95")],
  ];
  const isYear = typeof epoch === "number";
  const epochs = [
    ["measurement", t("epoch.measurement")],
    ["reference", t("epoch.reference")],
    ["year", isYear ? String(epoch) : t("epoch.year")],
  ];
  return [
    segments(t("frame.height"), systems, height, (chosen) => chooseHeight({ height: chosen })),
    height === "chvrf" &&
      segments(t("epoch"), epochs, isYear ? "year" : epoch, (chosen) =>
        chosen === "year" ? askForYear(isYear ? epoch : "") : chooseHeight({ epoch: chosen }),
      ),
  ];
}

function askForYear(current) {
  const year = numberField(t("epoch.year"), current, { classes: ".large", placeholder: "2050.0", autofocus: true });
  const apply = () => {
    if (!(year.number >= 1500 && year.number <= 2999.99)) throw new Error(t("doubt.bad_epoch"));
    chooseHeight({ epoch: year.number });
    panel.close();
  };
  const panel = dialog(t("epoch"), year, button(t("apply"), apply, ".primary"));
}

function allHeights(scope) {
  const [heights, steps] = [h("div.stack"), h("div.stack")];
  const panel = dialog(t("live.all"), heights, h("details", {}, h("summary", {}, t("live.explain")), steps));
  scope.every(1000, async () => {
    if (!panel.open) return;
    const answer = await api("GET", "position/explain", { query: wish() });
    put(
      heights,
      h("div.list", {}, answer.heights.map(heightItem)),
      facts([
        [
          t("live.shift"),
          h("span.current", {}, `${signed(answer.epoch_shift && answer.epoch_shift * 1000, 1)}\u00a0mm`),
        ],
      ]),
    );
    const noPole = state.position?.doubts.find(({ code }) => code === "no_pole");
    if (noPole) heights.prepend(h("p.warn", {}, doubt(noPole)));
    if (state.status?.pack.provisional)
      heights.append(h("p.warn", {}, t("provisional.long", { frame: state.status.pack.name })));
    put(steps, answer.steps.map(explainedStep));
  });
}

function heightItem(entry) {
  const remark = entry.height === "chvrf" ? t(`epoch.${entry.choice}`) : entry.height === "ln02" ? t("official") : "";
  const why = entry.h == null ? entry.status : entry.warning;
  const [, name = entry.frame] = splitLabel(entry.label);
  return item(
    [frame(name), [[remark, entry.fit].filter(Boolean).join(" · "), why && h("p.warn", {}, translated(why))]],
    [h("b.current", {}, `${number(entry.h)}\u00a0m`), entry.h != null && `σ\u00a0${number(entry.sigma_h)}\u00a0m`],
  );
}

const terms = (text) => frame(text.replace(/\b(?:datum )?[a-z]+\b/g, (word) => named("term", word)));

function explainedStep({ key, title, formula, values }, index) {
  const worded = language() !== "en" && has(`step.${key}`) ? t(`step.${key}`) : title;
  return h(
    "div",
    {},
    h("b", {}, `${index + 1}. ${worded}`),
    h("p.soft", {}, ["refused", "warning"].includes(key) ? frame(translated(formula)) : terms(formula)),
    facts(values.map(([name, text]) => [terms(name), h("span.current", {}, terms(text))])),
  );
}
