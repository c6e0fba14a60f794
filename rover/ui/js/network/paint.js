// A network on the map: its sessions, each point's ellipse and reliability rectangle, and where to go next.

import { roundStep } from "../text.js";

const LARGEST_FIGURE = 48;
const RING = 26;
const TONES = { accepted: "good", incomplete: "accent", suspect: "warn", rejected: "bad" };

/** The length in metres that the largest figures stand for, and the pixels of one metre. */
export function figureScale(network) {
  const sizes = network.points.flatMap(({ sigma, reliability }) => [sigma.plan?.a ?? 0, reliability.plan?.a ?? 0]);
  const largest = Math.max(...sizes, 0.001);
  return { unit: roundStep(largest), pixels: LARGEST_FIGURE / largest };
}

export function paintNetwork(network, pen, view, colours) {
  const placed = network.points.filter((point) => point.place);
  const onScreen = new Map(placed.map((point) => [point.name, view.toScreen(...point.place)]));
  const { pixels } = figureScale(network);
  pen.save();
  pen.lineWidth = 1.5;
  pen.strokeStyle = colours.soft;
  pen.setLineDash([4, 5]);
  for (const names of network.sessions) outline(pen, names.map((name) => onScreen.get(name)).filter(Boolean));
  pen.setLineDash([]);

  for (const point of placed) {
    const [ellipse, rectangle] = [point.sigma.plan, point.reliability.plan];
    pen.strokeStyle = pen.fillStyle = colours[TONES[point.verdict]];
    const along = (axes, draw) => {
      pen.save();
      pen.translate(...onScreen.get(point.name));
      pen.rotate(axes.bearing - view.rotation - Math.PI / 2);
      pen.beginPath();
      draw(axes.a * pixels, axes.b * pixels);
      pen.stroke();
      pen.restore();
    };
    if (!ellipse?.a) continue;
    along(ellipse, (a, b) => {
      pen.ellipse(0, 0, a, b, 0, 0, 2 * Math.PI);
      pen.globalAlpha = 0.2;
      pen.fill();
      pen.globalAlpha = 1;
    });
    if (rectangle.a != null) along(rectangle, (a, b) => pen.rect(-a, -b, 2 * a, 2 * b));
  }

  pen.lineWidth = 3;
  ring(pen, onScreen.get(network.weakest), RING, colours.warn);
  pen.setLineDash([8, 6]);
  ring(pen, onScreen.get(network.advice?.name), RING + 7, colours.accent);
  pen.restore();
}

function ring(pen, place, radius, colour) {
  if (!place) return;
  pen.strokeStyle = colour;
  pen.beginPath();
  pen.arc(...place, radius, 0, 2 * Math.PI);
  pen.stroke();
}

/** The convex hull, by Andrew's monotone chain. */
function outline(pen, places) {
  const sorted = [...places].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const turn = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
  const half = (points) =>
    points.reduce((chain, point) => {
      while (chain.length > 1 && turn(chain.at(-2), chain.at(-1), point) <= 0) chain.pop();
      return [...chain, point];
    }, []);
  pen.beginPath();
  for (const place of [...half(sorted), ...half(sorted.reverse())]) pen.lineTo(...place);
  pen.stroke();
}
