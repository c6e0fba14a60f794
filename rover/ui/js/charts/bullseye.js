import { svg } from "../dom.js";

export const ON_POINT = 0.02;

const RADIUS = 140;
const RANGES = [0.1, 0.4, 1, 2, 4, 10, 20, 40, 100, 400, 1000, 4000];

/** The target is in the middle and north is up. `direction` draws the line being staked out. */
export function bullseye(toEast, toNorth, title, direction) {
  const far = Math.hypot(toEast, toNorth);
  const range = RANGES.find((metres) => far <= metres) ?? far;
  const [x, y] = [(-toEast / range) * RADIUS, (toNorth / range) * RADIUS];
  const label = (metres) => (metres < 1 ? `${Math.round(metres * 100)} cm` : `${Math.round(metres)} m`);
  const line =
    direction &&
    `M${-direction[0] * RADIUS} ${direction[1] * RADIUS}L${direction[0] * RADIUS} ${-direction[1] * RADIUS}`;
  return svg(
    "svg",
    {
      class: `chart bullseye current-picture${far <= ON_POINT ? " hit" : ""}`,
      viewBox: "-156 -166 312 322",
      role: "img",
      "aria-label": title,
    },
    svg("path", { class: "rule", d: `M${-RADIUS} 0H${RADIUS}M0 ${-RADIUS}V${RADIUS}` }),
    [1, 0.5].map((part) => [
      svg("circle", { class: "rule", r: RADIUS * part }),
      svg("text", { x: 5, y: -RADIUS * part + 20 }, label(range * part)),
    ]),
    svg("circle", { class: "target inner", r: Math.max((ON_POINT / range) * RADIUS, 6) }),
    line && svg("path", { class: "target", "stroke-dasharray": "10 6", d: line }),
    svg("text", { y: -RADIUS - 7, "text-anchor": "middle", "font-weight": 700 }, "N"),
    svg("path", { class: "curve", d: `M0 0L${x} ${y}` }),
    svg("circle", { class: "dot", cx: x, cy: y, r: 11 }),
  );
}
