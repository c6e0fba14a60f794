import { h, redraw } from "../dom.js";
import { hasNoJob, state } from "../state.js";
import { t } from "../text.js";
import { button, card } from "../widgets.js";
import { editJob } from "./job-form.js";

/** Shows `content` once there is a job, and until then the way to make one. */
export function withJob(scope, content) {
  const element = h("div");
  const prompt = h(
    "div.narrow",
    {},
    card(
      t("job.none"),
      h("p", {}, t("job.needed")),
      button(t("job.new"), () => editJob(), ".primary.huge"),
    ),
  );
  scope.on("job", () => redraw(element, [!state.job, hasNoJob()], () => (state.job ? content : hasNoJob() && prompt)));
  return element;
}
