// The map's menu of tools.

import { h, icon } from "../dom.js";
import { hasNoJob, loadJob, state } from "../state.js";
import { t } from "../text.js";
import { editJob } from "../views/job-form.js";
import { importKnown } from "../views/job-files.js";
import { button, dialog } from "../widgets.js";
import { constructFrom } from "./construct.js";
import { handOver } from "./hand-over.js";
import { OVERLAYS } from "./overlays.js";
import { pickPoint } from "./pick.js";
import { openTool, reveal } from "./session.js";

export async function showTools() {
  if (!state.job) await loadJob();
  if (!state.job) return hasNoJob() && editJob();
  const tools = [
    ["search", "tools.find", () => pickPoint(t("tools.find"), reveal)],
    ["construct", "construct.title", () => constructFrom(null)],
    ...OVERLAYS.map(({ key, icon: name, open }) => [name, key, () => openTool({ title: t(key), open })]),
    ["import", "known.import", importKnown],
    ["export", "export.title", handOver],
  ];
  const entry = ([name, key, action]) => button([icon(name), t(key)], () => (panel.close(), action()));
  const panel = dialog(t("tools.title"), h("div.toolbox", {}, tools.map(entry)));
}
