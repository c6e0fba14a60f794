// What lies under the job: a base map, the user's pictures, the drawings, and the official control points.

import { api, send } from "../api.js";
import { prefer, preferences } from "../preferences.js";
import { state, tell } from "../state.js";
import { roundStep } from "../text.js";
import { Drawing } from "./drawing.js";
import { apart } from "./geometry.js";
import { coloursOn, labeller } from "./ink.js";
import { here } from "./session.js";
import { TileLayer } from "./tiles.js";
import { overlap } from "./view.js";

const ASK_AGAIN = { metres: 400, milliseconds: 60_000 };

export const ground = { maps: null, drawings: new Map(), official: [], officialPlace: null, problem: null };

const changed = () => tell("ground");
let [bases, pictures] = [{}, []];

export async function loadMaps() {
  const maps = await api("GET", "maps");
  if (JSON.stringify(maps) === JSON.stringify(ground.maps)) return;
  ground.maps = maps;
  const base = ([name, about]) => [name, new TileLayer(`maps/tiles/${name}`, about, changed)];
  bases = Object.fromEntries(Object.entries(maps.bases).map(base));
  pictures = maps.pictures.map((about) => [about.key, new TileLayer(`maps/pictures/${about.key}`, about, changed)]);
  if (!maps.enabled) Object.assign(ground, { official: [], officialPlace: null, problem: null });
  changed();
}

export const turnMaps = (enabled) => api("PUT", "maps", { json: { enabled } }).then(loadMaps);

export const baseName = () => (ground.maps?.enabled ? (preferences.base ?? "photo") : "");
export const isLacking = () => Boolean(bases[baseName()]?.lacking);

/** A drawing, one of its layers or a picture, as this tablet shows it. */
export const isShown = (key, otherwise = true) => preferences.shown?.[key] ?? otherwise;
export const layerKey = (about, layer) => `${about.key} ${layer.name}`;
export const shownLayers = ({ about }) =>
  about.layers.map((layer) => isShown(about.key) && isShown(layerKey(about, layer), layer.visible));

export function setShown(keys, shown) {
  prefer({ shown: { ...preferences.shown, ...Object.fromEntries(keys.map((key) => [key, shown])) } });
  changed();
}

const loading = new Set();

/** A drawing's content never changes under its key, so each is fetched once. */
export async function loadDrawings() {
  const wanted = new Map((state.job?.drawings ?? []).map((about) => [about.key, about]));
  for (const [key, drawing] of ground.drawings) {
    if (wanted.has(key)) drawing.about = wanted.get(key);
    else (ground.drawings.delete(key), changed());
  }
  const job = state.job?.job.id;
  for (const [key, about] of wanted) {
    if (ground.drawings.has(key) || loading.has(key)) continue;
    loading.add(key);
    try {
      const packed = await (await send("GET", `jobs/${job}/drawings/${key}`)).arrayBuffer();
      if (job === state.job?.job.id) ground.drawings.set(key, new Drawing(about, packed));
      changed();
    } finally {
      loading.delete(key);
    }
  }
}

let lastAsked = -Infinity;

export async function loadOfficial() {
  const place = here();
  if (!ground.maps?.enabled || !place) return;
  const isNear = ground.officialPlace && apart(place, ground.officialPlace) < ASK_AGAIN.metres;
  if (isNear || (ground.problem && performance.now() - lastAsked < ASK_AGAIN.milliseconds)) return;
  lastAsked = performance.now();
  try {
    const { points } = await api("GET", "maps/control-points", { query: { e: place[0], n: place[1] } });
    if (ground.maps.enabled) Object.assign(ground, { official: points, officialPlace: place, problem: null });
  } catch (error) {
    ground.problem = error.message;
  }
  changed();
}

let unknown = {};

/** Those that the job does not know yet. */
export function officialPoints() {
  const [official, known] = [ground.official, state.job?.known];
  if (unknown.official !== official || unknown.known !== known) {
    const names = new Set(known?.map((point) => point.name));
    unknown = { official, known, points: official.filter((point) => !names.has(point.name)) };
  }
  return unknown.points;
}

export function groundColours() {
  const isDarkTheme = document.documentElement.dataset.theme === "dark";
  return coloursOn(baseName() ? baseName() === "photo" : isDarkTheme);
}

export function paintGround(pen, view) {
  const colours = groundColours();
  pen.fillStyle = colours.paper;
  pen.fillRect(0, 0, ...view.size);
  paintGrid(pen, view, colours);
  bases[baseName()]?.paint(pen, view);
  for (const [key, picture] of pictures)
    if (isShown(key) && overlap(picture.bounds, view.bounds())) picture.paint(pen, view);
  // A veil pushes the picture back, so that the drawing and the job stand out in sunlight.
  pen.fillStyle = `${colours.paper}28`;
  pen.fillRect(0, 0, ...view.size);
  const label = labeller(pen, colours);
  const drawings = [...ground.drawings.values()].filter(({ about }) => isShown(about.key));
  for (const drawing of drawings) drawing.paintLines(pen, view, colours, shownLayers(drawing));
  for (const drawing of drawings) drawing.paintPoints(pen, view, colours, shownLayers(drawing), label);
}

/** As fine as the scale bar. */
function paintGrid(pen, view, colours) {
  const [step, [west, south, east, north]] = [barMetres(view), view.bounds()];
  const line = (from, to) => (pen.moveTo(...view.toScreen(...from)), pen.lineTo(...view.toScreen(...to)));
  pen.beginPath();
  for (let index = Math.ceil(west / step); index * step < east; index++)
    line([index * step, south], [index * step, north]);
  for (let index = Math.ceil(south / step); index * step < north; index++)
    line([west, index * step], [east, index * step]);
  Object.assign(pen, { strokeStyle: colours.line, lineWidth: 1 }).stroke();
}

export const barMetres = (view) => roundStep(130 / view.scale);
