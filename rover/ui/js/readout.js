// East, north and the height in its full notation.

import { h, put } from "./dom.js";
import { state } from "./state.js";
import { coordinate, doubts, frame, number, splitLabel, t } from "./text.js";

export function readout(scope, classes = "") {
  const [east, north] = ["east", "north"].map((id) => h("span.current", { id }));
  const [figure, notation] = [h("span.figure.current"), h("span.notation.current")];
  const [sigma, tags, why] = [h("span.sigma.current", { id: "sigma" }), h("span"), h("p.why")];

  scope.on("position", () => {
    const position = state.position ?? { doubts: [], frame: "" };
    const [value = "–", name = position.frame] = splitLabel(position.label);
    put(east, coordinate(position.e));
    put(north, coordinate(position.n));
    put(figure, value);
    put(notation, frame(name), position.fit && ` (${position.fit})`);
    put(sigma, position.sigma_h != null && `σ ${number(position.sigma_h)} m`);
    put(
      tags,
      position.provisional && h("span.tag.warn", {}, t("provisional")),
      position.frame === "LN02" && h("span.tag.good", {}, t("official")),
    );
    // On the map there is no room for notes, except that the height is the antenna's.
    put(why, doubts(position.doubts.filter(({ weight, code }) => !classes || weight !== "note" || code === "no_pole")));
  });

  return h(
    `div.readout${classes}`,
    {},
    h("div.axis", {}, h("span", {}, "E ", h("small", {}, frame("LV95"))), east),
    h("div.axis", {}, h("span", {}, "N"), north),
    h("div.height", {}, h("div", { id: "height" }, figure, " ", notation)),
    h("div.remarks", {}, tags, sigma),
    why,
  );
}
