// The map's tool for the job's network: its weakest point, and the occupation that would help most.

import { api, saveFile, send } from "../api.js";
import { h, put } from "../dom.js";
import { boundsOf } from "../map/view.js";
import { loadJob, now, state } from "../state.js";
import { doubt, doubts, fromClock, language, number, t } from "../text.js";
import { button, dialog, item, row, table } from "../widgets.js";
import { figureScale, paintNetwork } from "./paint.js";

const MOST_FINDINGS = 3;
const MARGIN = 20;

const centimetres = (metres) => (metres == null ? "∞" : number(metres * 100, 1));
const figure = (byPart, part) => (part in byPart ? centimetres(byPart[part]?.a) : "–");
const verdict = (name) => h(`b.${name}`, {}, t(`verdict.${name}`));

export function networkOverlay(scope, map) {
  const panel = h("div.stack", { id: "network" }, h("p.soft", {}, t("network.working")));
  let [network, askedFor] = [null, null];
  const path = () => `jobs/${state.job.job.id}/network`;

  async function load() {
    if (!state.job || state.job === askedFor) return;
    const job = (askedFor = state.job);
    const answer = await api("GET", path()).catch((error) => ({ error }));
    if (job !== askedFor || scope.signal.aborted) return;
    if (!network && !answer.error) show(answer.points);
    network = answer.error ? null : answer;
    if (!job.points.length && answer.error?.status) put(panel, h("p.soft", {}, t("network.empty")));
    else put(panel, network ? content() : h("p.bad", {}, answer.error.message));
    map.draw();
  }

  function show(points) {
    const places = points.map((point) => point.place).filter(Boolean);
    if (!places.length) return;
    const [west, south, east, north] = boundsOf(places);
    map.show([west - MARGIN, south - MARGIN, east + MARGIN, north + MARGIN]);
  }

  async function change(method) {
    await api(method, `${path()}/result`);
    askedFor = null;
    await loadJob();
    await load();
  }

  function content() {
    const named = (name) => network.points.find((point) => point.name === name);
    const [worst, { advice, applied }] = [named(network.weakest), network];
    const reach = (plan, height) => `NA ${plan} · NH ${height} cm`;
    const outlook = (part) => (part in worst.reliability ? centimetres(advice.reliability[part]) : "–");
    const wait =
      advice && Date.parse(advice.due) > now() && t("network.from", { time: fromClock(Date.parse(advice.due)) });
    return [
      worst &&
        item(
          [t("network.weakest", worst), reach(figure(worst.reliability, "plan"), figure(worst.reliability, "height"))],
          [verdict(worst.verdict)],
          () => show([worst]),
        ),
      advice &&
        item(
          [
            t("network.advice", advice),
            t("network.outlook", { name: worst.name, figures: reach(outlook("plan"), outlook("height")) }),
          ],
          wait ? [wait] : [],
          () => show([named(advice.name)]),
        ),
      network.findings
        .slice(0, MOST_FINDINGS)
        .map((finding) => h(`p.${finding.verdict === "accepted" ? "soft" : finding.verdict}`, {}, doubt(finding))),
      applied !== "no" && h(`p.${applied === "current" ? "accepted" : "suspect"}`, {}, t(`network.applied_${applied}`)),
      row(
        applied !== "current" && network.can_apply && button(t("network.apply"), () => change("PUT"), ".primary"),
        applied !== "no" && button(t("network.withdraw"), () => change("DELETE")),
        button(t("network.details"), details),
        button(t("network.save_report"), async () =>
          saveFile(await send("GET", `${path()}/report`, { query: { language: language() } })),
        ),
      ),
      legend(),
    ];
  }

  function legend() {
    const { unit, pixels } = figureScale(network);
    const bar = h("span");
    Object.assign(bar.style, { display: "inline-block", width: `${unit * pixels}px`, borderBottom: "3px solid" });
    return h("small.soft", {}, bar, ` ${centimetres(unit)} cm. `, t("network.legend"));
  }

  function details() {
    const rows = network.points.map((point) => [
      point.name,
      ...[point.sigma, point.reliability].flatMap((byPart) => [figure(byPart, "plan"), figure(byPart, "height")]),
      [verdict(point.verdict), " ", h("small", {}, doubts(point.doubts))],
    ]);
    dialog(
      t("network.quality"),
      table([[t("point.name"), "σ EN [cm]", "σ H [cm]", "NA [cm]", "NH [cm]", t("report.verdict")], ...rows]),
      network.findings.map((finding) => h("p", {}, doubt(finding))),
    );
  }

  scope.on("job", load);
  return { panel, paint: (...canvas) => network && paintNetwork(network, ...canvas) };
}
