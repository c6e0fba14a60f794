// Elements are built, never parsed from text, so a user's text stays text.

const SVG = "http://www.w3.org/2000/svg";

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return put(element, children);
}

/** h("p.soft", {id: "x"}, "text", child): a tag with its classes, attributes or handlers, and children. */
export function h(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  return fill(element, attributes, children);
}

export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS(SVG, tag), attributes, children);
}

/** Replaces an element's children. Null, false and "" are left out. */
export function put(element, ...children) {
  element.replaceChildren(
    ...children.flat(Infinity).filter((child) => child != null && child !== false && child !== ""),
  );
  return element;
}

/** Redraws only when `key` changes: a button that is replaced under a finger loses its tap. */
export function redraw(element, key, children) {
  const text = JSON.stringify(key) ?? "";
  if (element.drawnFor !== text) put(element, children());
  element.drawnFor = text;
}

const ICONS = {
  live: "M3 12h4l3-8 4 16 3-8h4",
  map: "M3 6l6-3 6 3 6-3v15l-6 3-6-3-6 3zM9 3v15M15 6v15",
  points: "M9 6h12M9 12h12M9 18h12M4 6h.01M4 12h.01M4 18h.01",
  more: "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h6v6h-6z",
  jobs: "M3 7V5h7l2 2h9v12H3z",
  setup: "M4 7h9M17 7h3M4 17h3M11 17h9M15 5a2 2 0 1 0 .01 0M9 15a2 2 0 1 0 .01 0",
  epochs: "M12 3a9 9 0 1 0 .01 0M12 7v5l3 3",
  convert: "M4 8h15l-4-4M20 16H5l4 4",
  office: "M6 2h9l4 4v16H6zM9 12h7M9 17h7",
  fit: "M4 9V4h5M20 9V4h-5M4 15v5h5M20 15v5h-5",
  close: "M6 6l12 12M18 6L6 18",
  layers: "M12 3l9 5-9 5-9-5zM3 12.5l9 5 9-5M3 16.5l9 5 9-5",
  tools: "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM17 14v6M14 17h6",
  follow: "M12 2v3M12 19v3M2 12h3M19 12h3M12 5a7 7 0 1 0 .01 0M12 10a2 2 0 1 0 .01 0",
  needle: "M12 2l5 11H7zM9.5 22v-6l5 6v-6",
  compass: "M12 3a9 9 0 1 0 .01 0M9.5 15.5v-7l5 7v-7",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  up: "M6 15l6-6 6 6",
  down: "M6 9l6 6 6-6",
  next: "M9 6l6 6-6 6",
  check: "M4 13l5 5L20 7",
  note: "M4 20l1-5L16 4l4 4L9 19zM14 6l4 4",
  arc: "M3 18a9 11 0 0 1 18 0M12 5.5a1.5 1.5 0 1 0 .01 0",
  ring: "M5 9l8-5 7 6-3 10H7z",
  stop: "M3 16l6-7 5 5 6-2M20 7v10",
  camera: "M3 8h4l2-3h6l2 3h4v11H3zM12 10a3 3 0 1 0 .01 0",
  sound: "M4 9v6h4l5 4V5L8 9zM16 9a4 4 0 0 1 0 6M18.5 6a8 8 0 0 1 0 12",
  walk: "M13 3a1.5 1.5 0 1 0 .01 0M8 21l3-7 4 3v4M11 14l1-6 3 4h3M12 8l-4 2v3",
  search: "M10 3a7 7 0 1 0 .01 0M15 15l6 6",
  construct: "M5 19L12 6l7 13M3 19h4M17 19h4M8 4l8 4M16 4L8 8",
  ruler: "M2 16L16 2l6 6L8 22zM7 11l3 3M11 7l3 3",
  network: "M5 19L12 5l7 14zM12 14v-9M12 14l-7 5M12 14l7 5",
  import: "M12 3v12M7 10l5 5 5-5M4 17v4h16v-4",
  export: "M12 15V3M7 8l5-5 5 5M4 17v4h16v-4",
  bin: "M4 7h16M9 7V4h6v3M6 7l1 14h10l1-14",
};

export const icon = (name) =>
  svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: ICONS[name] }));
