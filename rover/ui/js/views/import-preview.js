// What an import would store: the first rows under their columns' roles, and where the points fall.

import { h, svg } from "../dom.js";
import { boundsOf } from "../map/view.js";
import { coordinate, distance, frame, number, roundStep, t } from "../text.js";
import { button, facts, options, table } from "../widgets.js";

// In kilometres of LV95. They only have to tell a valley from the next.
const TOWNS = Object.entries({
  Aarau: [2646, 1249],
  Altdorf: [2692, 1193],
  Basel: [2611, 1267],
  Bellinzona: [2722, 1117],
  Bern: [2600, 1200],
  "Biel/Bienne": [2585, 1221],
  Brig: [2642, 1130],
  Chur: [2759, 1191],
  Davos: [2782, 1186],
  Delémont: [2593, 1246],
  Disentis: [2708, 1174],
  Fribourg: [2579, 1184],
  Genève: [2500, 1118],
  Glarus: [2724, 1211],
  Interlaken: [2632, 1171],
  Lausanne: [2538, 1152],
  Lugano: [2717, 1096],
  Luzern: [2666, 1211],
  Martigny: [2572, 1105],
  Neuchâtel: [2561, 1205],
  Schaffhausen: [2690, 1284],
  Scuol: [2818, 1187],
  Sion: [2594, 1120],
  "St. Gallen": [2746, 1254],
  "St. Moritz": [2784, 1152],
  Thun: [2614, 1178],
  Yverdon: [2539, 1181],
  Zermatt: [2624, 1097],
  Zürich: [2683, 1248],
});
const [WIDTH, HEIGHT, MARGIN] = [560, 220, 24];

function bounds(places) {
  const [west, south, east, north] = boundsOf(places);
  const [across, up] = [east - west, north - south];
  return { e: west + across / 2, n: south + up / 2, across, up };
}

/** North is up. The job's own points are grey, so that a file from elsewhere shows at once. */
function sketch(places, present) {
  const { e, n, across, up } = bounds([...places, ...present]);
  const metres = Math.max(across / (WIDTH - 2 * MARGIN), up / (HEIGHT - 3 * MARGIN), 0.05);
  const dot = (kind) => (place) =>
    svg("circle", {
      class: kind,
      cx: WIDTH / 2 + (place[0] - e) / metres,
      cy: (HEIGHT - MARGIN) / 2 - (place[1] - n) / metres,
      r: places.length > 200 ? 2 : 5,
    });
  const bar = roundStep((metres * WIDTH) / 4);
  return svg(
    "svg",
    { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": t("preview.where") },
    svg("rect", { class: "rule", x: 1, y: 1, width: WIDTH - 2, height: HEIGHT - 2, rx: 8 }),
    present.map(dot("unused")),
    places.map(dot("dot")),
    svg("path", { class: "target", d: `M${MARGIN} ${HEIGHT - 20}v6h${bar / metres}v-6` }),
    svg("text", { x: MARGIN + bar / metres + 8, y: HEIGHT - 13 }, distance(bar)),
  );
}

function whereabouts({ count, places, heights }, present) {
  const { e, n, across, up } = bounds(places);
  const away = ([, [east, north]]) => Math.hypot(east - e / 1000, north - n / 1000);
  const town = TOWNS.reduce((nearest, other) => (away(other) < away(nearest) ? other : nearest));
  const range = heights && [...new Set([heights.lowest, heights.highest])].map((end) => number(end)).join(" … ");
  return [
    sketch(places, present),
    facts([
      [t("nav.points"), count],
      [t("preview.where"), t("preview.near", { km: Math.max(1, Math.round(away(town))), town: town[0] })],
      [t("preview.centre"), `${coordinate(e)} / ${coordinate(n)}`],
      count > 1 && [t("preview.extent"), `${distance(across)} × ${distance(up)}`],
      [t("preview.heights"), heights ? `${range} m ${frame(heights.frame)}` : h("b.warn", {}, t("preview.none"))],
    ]),
  ];
}

/** `choose` gets a column's place, its new role and its old one. An empty role means that it is not used. */
export function importPreview(preview, present, choose) {
  const roleOf = (at) => Object.keys(preview.roles).find((role) => preview.roles[role] === at) ?? "";
  const pairs = ["", ...preview.possible_roles].map((role) => [role, t(`role.${role || "none"}`)]);
  const titles = preview.names.map((name, at) => name || t("preview.column", { number: at + 1 }));
  const selects = titles.map((title, at) =>
    h(
      `select${roleOf(at) ? ".primary" : ""}`,
      { "aria-label": title, onchange: (event) => choose(at, event.target.value, roleOf(at)) },
      options(pairs, roleOf(at)),
    ),
  );
  for (const select of selects) select.style.width = "auto";
  return [
    h("p.soft", {}, t("preview.tap")),
    table([titles, selects, ...preview.rows]),
    preview.asks_for_height && [
      h("b.warn", {}, t("preview.which_height")),
      button(t("preview.no_heights"), () => choose(null, "", "h")),
    ],
    preview.problem ? h("p.bad", { role: "alert" }, preview.problem) : whereabouts(preview, present),
    preview.notes.map((note) => h("p.warn", {}, note)),
  ];
}
