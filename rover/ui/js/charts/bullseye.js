import { svg } from "../dom.js";

export const ON_POINT = 0.02;

const RADIUS = 140;
const RANGES = [0.1, 0.4, 1, 1.5];

/** The target is in the middle, and `azimuth` is up. Only a sound position counts as a hit. */
export function bullseye(toRight, ahead, azimuth, isSound, title) {
  const far = Math.hypot(toRight, ahead);
  const range = RANGES.find((metres) => far <= metres) ?? far;
  const [x, y] = [(-toRight / range) * RADIUS, (ahead / range) * RADIUS];
  const north = [-Math.sin(azimuth), -Math.cos(azimuth)].map((part) => part * (RADIUS + 13));
  return svg(
    "svg",
    {
      class: `chart bullseye${isSound && far <= ON_POINT ? " hit" : ""}`,
      viewBox: "-166 -166 332 332",
      role: "img",
      "aria-label": title,
    },
    svg("path", { class: "rule", d: `M${-RADIUS} 0H${RADIUS}M0 ${-RADIUS}V${RADIUS}` }),
    [1, 0.5].map((part) => [
      svg("circle", { class: "rule", r: RADIUS * part }),
      svg("text", { x: 5, y: -RADIUS * part + 20 }, `${Math.round(range * part * 100)} cm`),
    ]),
    svg("circle", { class: "target inner", r: Math.max((ON_POINT / range) * RADIUS, 6) }),
    svg("text", { x: north[0], y: north[1] + 5, "text-anchor": "middle", "font-weight": 700 }, "N"),
    svg(
      "g",
      { class: "current-picture" },
      svg("path", { class: "curve", d: `M0 0L${x} ${y}` }),
      svg("circle", { class: "dot", cx: x, cy: y, r: 11 }),
    ),
  );
}
