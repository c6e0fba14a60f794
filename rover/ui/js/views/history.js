// What was changed in a job, with a way back for each change.

import { api } from "../api.js";
import { h, put } from "../dom.js";
import { loadJob } from "../state.js";
import { language, moment, t } from "../text.js";
import { button, dialog } from "../widgets.js";

export async function showHistory(job) {
  const list = h("div.list");
  async function refresh() {
    const changes = await api("GET", `jobs/${job.id}/history`, { query: { language: language() } });
    put(list, changes.map(line), !changes.length && h("p.soft", {}, t("list.empty")));
  }
  async function undo(number) {
    await api("POST", `jobs/${job.id}/history/${number}/undo`);
    await Promise.all([refresh(), loadJob()]);
  }
  const line = ({ number, time, lines, undone, undoable }) =>
    h(
      "div.item",
      {},
      h("span", {}, lines.join(" "), h("small", {}, `${number} · ${moment(time * 1000)}`)),
      undone ? h("span.soft", {}, t("history.undone")) : undoable && button(t("undo"), () => undo(number), ".tight"),
    );
  await refresh();
  dialog(`${t("history.title")}: ${job.name}`, list);
}
