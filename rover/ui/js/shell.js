// The status bar, the alarm and the tabs.

import { translated } from "./api.js";
import { h, icon, put, redraw } from "./dom.js";
import { hasNoJob, state } from "./state.js";
import { linkMessage, number, t } from "./text.js";
import { askForPole, poleAlarm } from "./views/pole.js";
import { button } from "./widgets.js";

const TABS = ["map", "live", "points", "more"];
const AT_THE_DESK = ["office", "convert"];

export function drawShell(scope, route) {
  const current = TABS.includes(route) ? route : "more";
  const tabs = TABS.map((name) =>
    h("a", { href: `#${name}`, "aria-current": name === current && "page" }, icon(name), t(`nav.${name}`)),
  );
  put(document.getElementById("tabs"), tabs);

  const fix = h("a.fix", { href: "#setup", id: "fix" });
  const job = h("span");
  const [satellites, age, pdop, pole] = [h("span.current"), h("span.current"), h("span.current"), h("span")];
  const gauge = (label, value, classes = "") => h(`div.gauge${classes}`, {}, h("small", {}, label), value);
  put(
    document.getElementById("bar"),
    fix,
    gauge(t("bar.age"), age),
    gauge("Sat", satellites),
    gauge("PDOP", pdop, ".wide"),
    button(gauge(t("bar.pole"), pole), askForPole, ".plain", { id: "pole" }),
    h("a.job", { href: "#jobs" }, job),
  );

  function refresh() {
    const { position, status, link } = state;
    fix.dataset.fix = link === "live" ? position.fix : link;
    put(fix, link === "live" ? t(`fix.${position.fix}`) : t(`bar.${link}`));
    put(satellites, number(position?.satellites, 0));
    put(age, position?.correction_age == null ? "–" : `${number(position.correction_age, 0)} s`);
    put(pdop, number(position?.pdop, 1));
    put(pole, status?.antenna.tilt_compensated ? t("bar.tilt") : number(status?.antenna.pole));
    put(job, hasNoJob() ? t("job.none") : (state.job?.job.name ?? "…"));
    const lines = alarms(route);
    redraw(document.getElementById("alarm"), lines, () => lines.map(([kind, text]) => h(`p${kind}`, {}, text)));
  }
  for (const event of ["position", "status", "job"]) scope.on(event, refresh);
}

function alarms(route) {
  const { position, status, link } = state;
  if (state.unpaired) return [[".bad", t("alarm.unpaired")]];
  if (link === "lost") return [[".bad", t("alarm.lost")]];
  const lines = position.origin === "live" ? [] : [[".origin", t(`alarm.${position.origin}`)]];
  const remedy = status && status.receiver.code !== "receiving" ? linkMessage(status.receiver) : "";
  if (link === "stale" && !(status?.receiver.state === "off" && AT_THE_DESK.includes(route)))
    lines.push([
      ".bad",
      `${position.age == null ? t("alarm.none") : t("alarm.stale", { seconds: number(position.age, 0) })} ${remedy}`,
    ]);
  if (["retrying", "stopped", "quiet"].includes(status?.corrections.state))
    lines.push(["", `${t("setup.corrections")}: ${linkMessage(status.corrections)}`]);
  if (poleAlarm()) lines.push(["", poleAlarm()]);
  if (position.store_problem) lines.push([".bad", translated(position.store_problem)]);
  if (status?.recording.state === "stopped") lines.push(["", t("alarm.recording")]);
  return lines;
}
