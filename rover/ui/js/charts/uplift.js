import { h } from "../dom.js";
import { number } from "../text.js";

const CELL = 8;
const LEGEND = 64;
// Blue sinks and red rises; each stop is mm/yr and its colour.
const STOPS = [
  [-1, [44, 110, 190]],
  [0, [246, 246, 240]],
  [0.8, [250, 184, 92]],
  [1.6, [206, 56, 40]],
  [2.4, [104, 10, 44]],
];
const TOWNS = {
  Genève: [2500000, 1118000],
  Bern: [2600000, 1200000],
  Basel: [2611000, 1267000],
  Zürich: [2683000, 1248000],
  Chur: [2759400, 1191000],
  Lugano: [2717500, 1096000],
};

function colour(velocity) {
  const upper = Math.max(
    1,
    STOPS.findIndex(([at], index) => velocity <= at || index === STOPS.length - 1),
  );
  const [[low, from], [high, to]] = [STOPS[upper - 1], STOPS[upper]];
  const part = Math.min(1, Math.max(0, (velocity - low) / (high - low)));
  return `rgb(${from.map((value, channel) => Math.round(value + part * (to[channel] - value)))})`;
}

export function upliftMap({ west, south, step, velocities, stations }, rover, title) {
  const [width, height] = [velocities[0].length * CELL, velocities.length * CELL];
  const canvas = h("canvas.chart", { width, height: height + LEGEND, role: "img", "aria-label": title });
  const pen = canvas.getContext("2d");
  const place = (e, n) => [((e - west) / step + 0.5) * CELL, height - ((n - south) / step + 0.5) * CELL];
  function dot([x, y], radius, fill, rim = "#222") {
    Object.assign(pen, { fillStyle: fill, strokeStyle: rim }).beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    if (y < height) (pen.fill(), pen.stroke());
  }

  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, width, height + LEGEND);
  velocities.forEach((cells, row) =>
    cells.forEach((velocity, column) => {
      pen.fillStyle = velocity == null ? "#ccc" : colour(velocity);
      pen.fillRect(column * CELL, height - (row + 1) * CELL, CELL, CELL);
    }),
  );
  for (const { e, n } of stations) dot(place(e, n), 3.5, "#222");
  Object.assign(pen, { font: "700 24px system-ui", lineJoin: "round" });
  for (const [name, [e, n]] of Object.entries(TOWNS)) {
    const [x, y] = place(e, n);
    pen.lineWidth = 3;
    dot([x, y], 7, "#fff");
    Object.assign(pen, { lineWidth: 6, strokeStyle: "#fff", fillStyle: "#111" }).strokeText(name, x + 12, y + 8);
    pen.fillText(name, x + 12, y + 8);
  }
  if (rover?.e != null) ((pen.lineWidth = 4), dot(place(rover.e, rover.n), 13, "#0a4fb5", "#fff"));

  const legend = (velocity) => 60 + ((velocity + 1) / 3.4) * (width - 220);
  for (let velocity = -1; velocity < 2.4; velocity += 0.02) {
    pen.fillStyle = colour(velocity);
    pen.fillRect(legend(velocity), height + 10, 6, 18);
  }
  Object.assign(pen, { font: "24px system-ui", fillStyle: "#111", textAlign: "center" });
  for (const velocity of [-1, 0, 1, 2]) pen.fillText(number(velocity, 0), legend(velocity), height + 54);
  pen.fillText("mm/a", width - 90, height + 28);
  return canvas;
}
