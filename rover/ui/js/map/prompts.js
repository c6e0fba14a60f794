// What waits to be done, as chips on the map: the receiver's set-up, the day's check, and second occupations.

import { api } from "../api.js";
import { h, icon, redraw } from "../dom.js";
import { demo, isDemo, now, state } from "../state.js";
import { distance, fromClock, t } from "../text.js";
import { importKnown } from "../views/job-files.js";
import { occupy } from "../views/occupation.js";
import { button, dialog, item, searchList, toast } from "../widgets.js";
import { apart } from "./geometry.js";
import { ground, officialPoints, turnMaps } from "./ground.js";
import { usable } from "./selection.js";
import { guideTo, here, jobPath } from "./session.js";
import { askFor } from "./things.js";

const ASK_EVERY = 5000;
/** With the pole this near, a tap measures the check at once. */
const ON_THE_MARK = 0.1;

const far = (point) => (here() ? apart(here(), [point.e, point.n]) : 0);

/** The service's choice among the known points, unless an official one is nearer. */
function checkPoint(known) {
  const own = state.job.known.filter(({ id }) => id === known?.id).map((point) => [point, askFor.known(point)]);
  const official = officialPoints().filter((point) => point.h != null && !point.doubts.length);
  return [...own, ...official.map((point) => [point, askFor.official(point)])].sort(([a], [b]) => far(a) - far(b))[0];
}

function checkChip(due, point, ask) {
  async function check() {
    guideTo(await usable(ask), "check");
    if (here() && far(point) < ON_THE_MARK) await occupy({ name: point.name, purpose: "check" });
  }
  function explain() {
    const importing = button(t("known.import"), () => (panel.close(), importKnown()));
    const official = button(t("prompt.turn_on"), () => turnMaps(true).then(() => panel.close()), ".primary");
    const panel = dialog(
      t(`day_check.${due}`),
      h("p", {}, t("day_check.no_known")),
      !ground.maps?.enabled && [official, h("small", {}, t("layers.online_about"))],
      ground.problem && h("p.warn", {}, `${t("layers.no_official")} ${ground.problem}`),
      importing,
    );
  }
  const words = point ? t("prompt.check_on", point) : t("prompt.check");
  const why = [point && distance(Math.round(far(point))), t(`prompt.${due}`)].filter(Boolean).join(" · ");
  const content = [icon("check"), h("span", {}, words, h("small", {}, why))];
  return button(content, point ? check : explain, due === "day" ? ".chip" : ".chip.urgent", { id: "day-check" });
}

/** For a receiver that rounds, as a u-blox from the factory does. If the set-up has not helped, its card says why. */
function setUpChip() {
  async function setUp() {
    const health = await api("GET", "receiver");
    if (!health.takes_commands || health.set_up) return void (location.hash = "setup");
    await api("PUT", "receiver/set-up", { json: { raw: health.raw } });
    toast(t("receiver.ram"));
  }
  const words = h("span", {}, t("receiver.set_up"), h("small", {}, t("prompt.rounds")));
  return button([icon("tools"), words], setUp, ".chip.urgent", { id: "set-up" });
}

const rounds = () =>
  state.position?.origin === "live" && state.position.doubts.some(({ code }) => code.startsWith("coarse_"));

const waiting = () => state.job.points.filter(({ due, e }) => due != null && e != null).sort((a, b) => a.due - b.due);
const minutesTo = ({ due }) => Math.ceil((due * 1000 - now()) / 60_000);
const when = (point) =>
  minutesTo(point) <= 0
    ? t("measure.due_now")
    : t("measure.due_from", { time: fromClock(point.due * 1000), minutes: minutesTo(point) });

function showDue() {
  const line = (point) =>
    item(
      [point.name, here() && distance(far(point))],
      [h(minutesTo(point) <= 0 ? "b.good" : "span", {}, when(point))],
      () => {
        panel.close();
        guideTo(askFor.point(point), "again");
      },
    );
  const skip = isDemo() && button(t("demo.skip"), () => demo({ skip_an_hour: true }).then(() => panel.close()));
  const panel = dialog(
    t("measure.due"),
    searchList(waiting, line, (point) => point.name),
    skip,
  );
}

export function prompts(scope) {
  const [setUp, check, due] = [h("div", {}, setUpChip()), h("div"), h("div")];
  const element = h("div.prompts", {}, setUp, check, due);
  let [answer, source] = [null, null];

  function refresh() {
    element.hidden = Boolean(state.target);
    setUp.hidden = !rounds();
    check.hidden = due.hidden = true;
    if (element.hidden || !state.job) return;
    const [point, ask] = (answer?.due && checkPoint(answer.known)) || [];
    check.hidden = !answer?.due;
    redraw(
      check,
      [answer?.due, ask, point && Math.round(far(point))],
      () => answer?.due && checkChip(answer.due, point, ask),
    );
    const points = waiting();
    const words = points.length > 0 && [t("prompt.due", { count: points.length }), when(points[0])];
    due.hidden = !words;
    redraw(
      due,
      words,
      () =>
        words &&
        button([icon("epochs"), h("span", {}, words[0], h("small", {}, words[1]))], showDue, ".chip", { id: "due" }),
    );
  }
  async function ask() {
    answer = state.job && (await api("GET", jobPath("day-check")).catch(() => answer));
    refresh();
  }
  scope.on("job", ask);
  scope.on("status", () => {
    const current = JSON.stringify([state.status?.source, state.status?.source_frame, Boolean(here())]);
    if (current !== source) ask();
    source = current;
    refresh();
  });
  for (const event of ["map", "ground"]) scope.on(event, refresh);
  scope.every(ASK_EVERY, ask);
  return element;
}
