import { svg } from "../dom.js";

const RADIUS = 108;
const LETTERS = { GPS: "G", GLONASS: "R", Galileo: "E", BeiDou: "C", QZSS: "J", NavIC: "I" };

export function skyPlot(satellites, title) {
  const dots = satellites.map(({ system, number, elevation, azimuth, used }) => {
    const [reach, angle] = [(RADIUS * (90 - Math.max(elevation, 0))) / 90, (azimuth * Math.PI) / 180];
    const [x, y] = [reach * Math.sin(angle), -reach * Math.cos(angle)];
    return [
      svg("circle", { class: used ? "used" : "unused", cx: x, cy: y, r: 12.5 }),
      svg("text", { class: "on-dot", x, y: y + 3.5, "text-anchor": "middle" }, `${LETTERS[system]}${number}`),
    ];
  });
  return svg(
    "svg",
    { class: "chart sky current-picture", viewBox: "-124 -128 248 252", role: "img", "aria-label": title },
    [1, 2, 3].map((ring) => svg("circle", { class: "rule", r: (RADIUS * ring) / 3 })),
    svg("path", { class: "rule", d: `M${-RADIUS} 0H${RADIUS}M0 ${-RADIUS}V${RADIUS}` }),
    svg("text", { y: -RADIUS - 6, "text-anchor": "middle" }, "N"),
    dots,
  );
}
