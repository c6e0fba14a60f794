// One measured line or area: its points, its attributes, and mending it.

import { h, icon, put } from "../dom.js";
import { state } from "../state.js";
import { t } from "../text.js";
import { button, dialog, row, switchField, textField } from "../widgets.js";
import { attributeFields, lineTitle } from "./codes.js";
import { continueLine } from "./entry.js";
import { pickPoint } from "./pick.js";
import { change, remove, select } from "./session.js";
import { doubtsOf, thingOf } from "./things.js";

export function showLine(key) {
  const line = state.job.lines.find((each) => each.key === key);
  const members = line.members.map((member) => ({ ...member, name: member.name ?? t("points.deleted") }));
  const [attributes, note] = [
    attributeFields(line.code, line.attributes),
    textField(t("point.note"), line.note, { maxlength: 2000 }),
  ];
  const [closed, list] = [switchField(t("line.closed"), line.closed), h("div.list")];

  function entryOf(member, index) {
    const edit = (content, label, action, more) =>
      button(content, () => (action(), refresh()), ".chip", { "aria-label": `${label}: ${member.name}`, ...more });
    return h(
      "div.item.member",
      {},
      h("b", {}, member.name),
      index > 0 && edit(icon("up"), t("line.earlier"), () => members.splice(index - 1, 0, ...members.splice(index, 1))),
      edit(icon("arc"), t("line.arc"), () => (member.arc = !member.arc), { "aria-pressed": String(member.arc) }),
      edit(icon("close"), t("line.leave_out"), () => members.splice(index, 1)),
    );
  }
  const refresh = () => put(list, members.map(entryOf));
  const add = (ask) => (members.push({ point: ask.key, name: thingOf(ask).title, arc: false }), refresh());
  async function save(open) {
    const json = {
      members: members.map(({ point, arc }) => ({ point, arc })),
      attributes: attributes.value,
      note: note.value,
    };
    await change("PATCH", `lines/${key}`, { json: { ...json, open, closed: closed.checked && !open } });
    panel.close();
  }
  const goOn = async () => (await save(true), continueLine(line), select(), (location.hash = "map"));
  const panel = dialog(
    lineTitle(line),
    doubtsOf(line).map((text) => h("p.warn", {}, text)),
    attributes,
    note,
    list,
    row(
      button(t("line.add"), () => pickPoint(t("line.add"), add, ["point"])),
      closed,
    ),
    row(
      button(t("delete"), async () => (await remove("line", key, lineTitle(line)), panel.close()), ".danger"),
      button(t("line.continue"), goOn),
      button(t("save"), () => save(line.open && !closed.checked), ".primary"),
    ),
  );
  refresh();
}
