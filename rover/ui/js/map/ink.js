// How things look on the map: colours, the cadastre's styles, symbols and labels.

const ON_LIGHT = {
  ink: "#14181d",
  soft: "#5d6875",
  line: "#dde1e4",
  card: "#ffffff",
  paper: "#f7f6f2",
  accent: "#0a5fe0",
  good: "#0a8a3f",
  warn: "#c26a00",
  bad: "#d3122c",
  aim: "#e0159a",
  roof: "#e9b9a866",
};
const ON_DARK = {
  ink: "#ffffff",
  soft: "#c9d2dc",
  line: "#232a33",
  card: "#11151a",
  paper: "#0d1116",
  accent: "#5aa7ff",
  good: "#45e08a",
  warn: "#ffc04d",
  bad: "#ff6b78",
  aim: "#ff5ccb",
  roof: "#ff9d7a30",
};

/** By the ground that they are drawn on, which is not always the app's theme. */
export const coloursOn = (isDark) => (isDark ? ON_DARK : ON_LIGHT);

const CADASTRE = {
  parcel: { colour: "ink", width: 1.5 },
  boundary_point: { colour: "ink", symbol: "ring", quiet: true },
  lfp: { colour: "bad", symbol: "triangle" },
  hfp: { colour: "bad", symbol: "square" },
  building: { colour: "ink", fill: "roof" },
  municipality: { colour: "bad", width: 3 },
  wall: { colour: "soft", width: 2 },
  pipeline: { colour: "warn", width: 2 },
};

export function styleOf(layer, colours) {
  const style = CADASTRE[layer.kind] ?? (layer.kind ? { colour: "soft" } : { width: 2 });
  const colour = colours[style.colour] ?? readable(layer.colour, colours);
  return { width: 1, symbol: "cross", ...style, colour, fill: colours[style.fill] };
}

/** A CAD program draws white or yellow on black. Such a colour is taken as far as it must be to show on this ground. */
export function readable(colour, colours) {
  if (!/^#[0-9a-f]{6}$/i.test(colour ?? "")) return colours.ink;
  const parts = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  if (Math.min(...parts) > 240 || Math.max(...parts) < 16) return colours.ink;
  const brightness = (0.3 * parts[0] + 0.59 * parts[1] + 0.11 * parts[2]) / 255;
  const moved =
    colours === ON_DARK
      ? parts.map((part) => 255 - (255 - part) * Math.min(1, 0.42 / (1 - brightness)))
      : parts.map((part) => part * Math.min(1, 0.58 / brightness));
  return `rgb(${moved.map(Math.round)})`;
}

const SYMBOLS = {
  ring: (path, x, y, r) => (path.moveTo(x + r, y), path.arc(x, y, r, 0, 2 * Math.PI)),
  square: (path, x, y, r) => path.rect(x - r, y - r, 2 * r, 2 * r),
  triangle: (path, x, y, r) =>
    outline(path, x, y, r, [
      [0, -1.7],
      [1.5, 0.9],
      [-1.5, 0.9],
    ]),
  diamond: (path, x, y, r) =>
    outline(path, x, y, r, [
      [0, -1.4],
      [1.4, 0],
      [0, 1.4],
      [-1.4, 0],
    ]),
  cross: (path, x, y, r) => (
    outline(path, x, y, r, [
      [-1.4, 0],
      [1.4, 0],
    ]),
    outline(path, x, y, r, [
      [0, -1.4],
      [0, 1.4],
    ])
  ),
};

function outline(path, x, y, r, corners) {
  corners.forEach(([right, down], index) => path[index ? "lineTo" : "moveTo"](x + right * r, y + down * r));
  path.closePath();
}

export function mark(pen, symbol, [x, y], radius, fill, stroke, width = 1.5) {
  pen.beginPath();
  SYMBOLS[symbol](pen, x, y, radius);
  if (fill) ((pen.fillStyle = fill), pen.fill());
  if (stroke) ((pen.strokeStyle = stroke), (pen.lineWidth = width), pen.stroke());
}

export function stroke(pen, path, colour, width, dashes = []) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.setLineDash(dashes);
  pen.stroke(path);
  pen.setLineDash([]);
}

const CELL = 12;
const LONGEST_LABEL = 32;
const MOST_LABELS = 200;

/** Writes labels with a halo, and leaves out those that would print over an earlier one. */
export function labeller(pen, colours) {
  const taken = new Set();
  let written = 0;
  return (text, [x, y], { colour = colours.ink, size = 14, weight = 600, centred = false } = {}) => {
    if (written >= MOST_LABELS || !text) return;
    const shown = text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL)}…` : text;
    const width = shown.length * size * 0.58;
    const left = centred ? x - width / 2 : x;
    const cells = [];
    for (let column = Math.floor(left / CELL); column * CELL < left + width; column++)
      for (let row = Math.round((y - size / 2) / CELL); row <= Math.round((y + size / 2) / CELL); row++)
        cells.push(column * 4096 + row);
    if (cells.some((cell) => taken.has(cell))) return;
    for (const cell of cells) taken.add(cell);
    written++;
    const font = `${weight} ${size}px system-ui, sans-serif`;
    Object.assign(pen, { font, textAlign: centred ? "center" : "left", textBaseline: "middle" });
    Object.assign(pen, { fillStyle: colour, strokeStyle: colours.card, lineWidth: 3 });
    pen.strokeText(shown, x, y);
    pen.fillText(shown, x, y);
  };
}
