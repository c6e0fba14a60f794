// The next point: its name, code and line, and the button that measures it.

import { newRequestId } from "../api.js";
import { h, icon, put, redraw } from "../dom.js";
import { hasNoJob, loadJob, state } from "../state.js";
import { t } from "../text.js";
import { editJob } from "../views/job-form.js";
import { occupationPanel, occupy } from "../views/occupation.js";
import { button, dialog, textField } from "../widgets.js";
import {
  attributeFacts,
  attributeFields,
  chooseCode,
  codeLabel,
  codeNamed,
  lineTitle,
  makesLines,
  swatch,
} from "./codes.js";
import { apart } from "./geometry.js";
import { advance } from "./guidance.js";
import { change, here, remember, remembered, select } from "./session.js";
import { thingOf } from "./things.js";
import { allowSound } from "./tones.js";

const RECENT_CODES = 2;
const SAME_MARK = 0.5;

const openLines = () => state.job.lines.filter((line) => line.open);
const activeLine = () => openLines().find(({ key, code }) => key === remembered().line && code === remembered().code);
const measured = (name) => state.job.points.find((point) => point.name === name);

function useCode(code) {
  const recent = [...new Set([code, ...(remembered().recent ?? [])])].filter(Boolean).slice(0, RECENT_CODES + 1);
  remember({ code, recent, arc: false, line: openLines().findLast((line) => line.code === code)?.key });
}

export const continueLine = ({ key, code }) => remember({ code, line: key, arc: false });

/** A staked point takes its design's name, unless another place was measured under it. */
function proposedName() {
  const [thing, purpose] = [thingOf(state.target?.ask), state.target?.purpose];
  const name = thing?.place && (thing.point?.name ?? thing.name);
  if (name && purpose !== "stake") return name;
  const other = name && measured(name);
  const isFree =
    name &&
    name.length <= 80 &&
    (!other || (!other.construction && apart([other.e, other.n], thing.place) < SAME_MARK));
  return isFree ? name : state.job.next_name;
}

/** While guided, the point belongs to its design and not to the code or line at hand. */
function orderFor(name) {
  const { code = "", note = "", arc = false, attributes = {}, line } = remembered();
  const { ask, purpose } = state.target ?? {};
  if (purpose === "check") return { name, purpose };
  if (purpose === "stake") return { name, note, target: ask };
  if (purpose || measured(name)) return { name, note };
  if (!makesLines(code)) return { name, code, note, attributes: attributes[code] };
  const key = activeLine()?.key ?? (line && !state.job.lines.some((each) => each.key === line) ? line : newRequestId());
  remember({ line: key });
  return { name, code, note, line: { key, arc }, attributes: attributes[code] };
}

function editNext() {
  const [{ code, note, attributes = {} }, line] = [remembered(), activeLine()];
  const fields = attributeFields(state.target ? "" : code, line?.attributes ?? attributes[code]);
  const remark = textField(t("point.note"), note, { maxlength: 2000 });
  async function apply() {
    if (line) await change("PATCH", `lines/${line.key}`, { json: { attributes: fields.value } });
    remember({ note: remark.value, attributes: { ...attributes, [code]: fields.value } });
    panel.close();
  }
  const panel = dialog(line ? lineTitle(line) : t("entry.next"), fields, remark, button(t("apply"), apply, ".primary"));
}

const chip = (content, action, attributes) => button(content, action, ".chip", attributes);

function detailsChip() {
  const { code, note, attributes } = remembered();
  const values = state.target ? [] : attributeFacts(activeLine()?.attributes ?? attributes?.[code]);
  const summary = [...values.map(([, value]) => value), note].filter(Boolean).join(" · ");
  return chip([icon("note"), summary && h("span", {}, summary)], editNext, { "aria-label": t("entry.details") });
}

function lineChips(line) {
  const isArea = codeNamed(line.code)?.kind === "area";
  const finish = (closed) => change("PATCH", `lines/${line.key}`, { json: { open: false, closed } });
  return [
    chip([icon("arc"), t("line.arc")], () => remember({ arc: !remembered().arc }), {
      "aria-pressed": String(Boolean(remembered().arc)),
    }),
    line.members.length > 2 && chip([icon("ring"), t("line.close")], () => finish(true)),
    !(isArea && line.members.length > 2) && chip([icon("stop"), t("line.end")], () => finish(false)),
    chip([icon("plus"), t("line.new")], () => remember({ line: null, arc: false })),
  ];
}

function chips() {
  const [{ code = "", recent = [] }, line] = [remembered(), activeLine()];
  const others = openLines().filter((each) => each !== line);
  const quick = recent
    .filter((name) => name !== code && !others.some((each) => each.code === name))
    .slice(0, RECENT_CODES);
  const title = line ? lineTitle(line) : code ? codeLabel(code) : t("point.code");
  const count = makesLines(code) && h("small.count", {}, line ? String(line.members.length) : t("line.starts"));
  return [
    h(
      "div.chips",
      {},
      button([swatch(code), h("span", {}, title), count, icon("down")], () => chooseCode(useCode), ".chip.chosen", {
        id: "code",
      }),
      others.map((each) =>
        chip(
          [swatch(each.code), h("span", {}, lineTitle(each)), h("small.count", {}, String(each.members.length))],
          () => continueLine(each),
        ),
      ),
      quick.map((name) => chip([swatch(name), h("span", {}, codeLabel(name))], () => useCode(name))),
      !line && detailsChip(),
    ),
    line && h("div.chips", {}, lineChips(line), detailsChip()),
  ];
}

export function entry(scope) {
  let edited = false;
  const name = textField(t("point.name"), "", { maxlength: 80, oninput: () => ((edited = true), refresh()) }, ".name");
  const start = button("", measure, ".primary.huge", { id: "measure" });
  const [codes, hint] = [h("div.chip-rows"), h("p.warn.hint")];
  const newJob = button(t("job.new"), () => editJob(), ".primary.huge");
  const panel = occupationPanel(scope, h("div.trigger", {}, name, start), stored);
  const working = h("div.stack", {}, codes, hint, panel.control);

  async function measure() {
    allowSound();
    select();
    await occupy(orderFor(name.value.trim()));
  }
  async function stored(outcome, target) {
    // Before the job is loaded, since what is entered meanwhile belongs to the next point.
    remember({ note: "", arc: false });
    const used = name.value;
    await loadJob();
    edited &&= name.value !== used;
    refresh();
    if (JSON.stringify(target) === JSON.stringify(state.target)) advance(outcome);
  }
  function refresh() {
    [working.hidden, newJob.hidden] = [!state.job, !hasNoJob()];
    if (!state.job) return;
    const purpose = state.target?.purpose;
    if (!edited || purpose === "check") name.value = proposedName();
    name.hidden = purpose === "check";
    const before = purpose !== "check" && measured(name.value.trim());
    const far = before?.e != null && here() ? apart(here(), [before.e, before.n]) : 0;
    put(hint, !purpose && far > SAME_MARK && t("entry.name_taken", { name: before.name })).hidden = !hint.textContent;
    const word =
      purpose === "check"
        ? t("check.start")
        : before
          ? t("entry.again")
          : purpose
            ? t("entry.store")
            : t("measure.start");
    redraw(start, word, () => word);
    const lines = openLines().map(({ key, members, attributes }) => [key, members.length, attributes]);
    redraw(codes, [remembered(), lines, purpose, state.job.codes], () => !purpose && chips());
    codes.hidden = Boolean(purpose);
  }
  let guided = null;
  scope.on("map", () => {
    edited &&= guided === state.target;
    guided = state.target;
    refresh();
  });
  for (const event of ["job", "ground", "status"]) scope.on(event, refresh);
  return { element: h("div.entry", {}, newJob, working), result: panel.result };
}
