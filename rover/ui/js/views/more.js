import { h, icon, redraw } from "../dom.js";
import { prefer, preferences } from "../preferences.js";
import { demo, events, isDemo, state } from "../state.js";
import { language, LANGUAGES, t } from "../text.js";
import { button, card, row, segments } from "../widgets.js";

function choose(changes) {
  prefer(changes);
  events.dispatchEvent(new Event("redraw"));
}

export function more(scope) {
  const pages = ["setup", "jobs", "epochs", "convert", "office"];
  const themes = [
    ["", t("epoch.auto")],
    ["light", t("more.light")],
    ["dark", t("more.dark")],
  ];
  const controls = h("div");
  const obstruct = (label, obstructed) => button(t(label), () => demo({ obstructed }));
  scope.on("position", () =>
    redraw(
      controls,
      isDemo(),
      () =>
        isDemo() &&
        card(
          t("demo.title"),
          row(
            obstruct("demo.obstruct", true),
            obstruct("demo.clear", false),
            button(t("demo.skip"), () => demo({ skip_an_hour: true })),
          ),
        ),
    ),
  );
  return h(
    "div.stack.narrow",
    {},
    h(
      "div.menu",
      {},
      pages.map((name) =>
        h(
          "a.button",
          { href: `#${name}` },
          icon(name),
          h("span", {}, t(`nav.${name}`), h("small", {}, t(`nav.${name}_about`))),
        ),
      ),
    ),
    card(
      t("more.language"),
      segments(t("more.language"), Object.entries(LANGUAGES), language(), (code) => choose({ language: code })),
    ),
    card(
      t("more.theme"),
      segments(t("more.theme"), themes, preferences.theme ?? "", (theme) => choose({ theme })),
    ),
    controls,
    h("small", {}, `swiss-rover · ${state.status?.pack.identity ?? ""} · ${t("more.credit")}`),
  );
}
