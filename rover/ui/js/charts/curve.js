import { svg } from "../dom.js";
import { number, roundStep } from "../text.js";

const [WIDTH, LEFT, RIGHT, TOP] = [420, 66, 22, 12];

/** Heights against x. Points further apart than `gap` are not joined; `marks` are [x, label] along the bottom. */
export function heightCurve(points, { title, from, to, marks, gap = Infinity, dots = false, height = 150 }) {
  const values = points.map(([, h]) => h);
  const [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 0];
  const [middle, span, bottom] = [(low + high) / 2, Math.max(high - low, 0.04) * 1.2, height - 24];
  const x = (value) => LEFT + ((value - from) / (to - from)) * (WIDTH - LEFT - RIGHT);
  const y = (value) => (TOP + bottom) / 2 - ((value - middle) / span) * (bottom - TOP);
  const step = roundStep(span / 2);
  const rules = [];
  for (let rung = Math.ceil((middle - span / 2) / step); values.length && rung * step <= middle + span / 2; rung++) {
    rules.push(svg("path", { class: "rule", d: `M${LEFT} ${y(rung * step)}H${WIDTH - RIGHT}` }));
    rules.push(svg("text", { x: LEFT - 8, y: y(rung * step) + 4, "text-anchor": "end" }, number(rung * step, 2)));
  }
  const path = points.map(
    ([at, h], index) =>
      `${index && at - points[index - 1][0] <= gap ? "L" : "M"}${x(at).toFixed(1)} ${y(h).toFixed(1)}`,
  );
  return svg(
    "svg",
    { class: "chart", viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": title },
    rules,
    marks.map(([at, label]) => svg("text", { x: x(at), y: height - 4, "text-anchor": "middle" }, label)),
    svg("path", { class: "curve", d: path.join("") }),
    dots && points.map(([at, h]) => svg("circle", { class: "dot", cx: x(at), cy: y(h), r: 5 })),
  );
}
