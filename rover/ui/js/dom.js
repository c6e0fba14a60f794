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
  measure: "M12 8v14M7 5a5 3 0 0 1 10 0v1a2 2 0 0 1-2 2H9a2 2 0 0 1-2-2zM8 22h8",
  stake: "M12 2v5M12 17v5M2 12h5M17 12h5M12 5a7 7 0 1 0 .01 0M12 12h.01",
  plan: "M3 6l6-3 6 3 6-3v15l-6 3-6-3-6 3zM9 3v15M15 6v15",
  points: "M9 6h12M9 12h12M9 18h12M4 6h.01M4 12h.01M4 18h.01",
  more: "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h6v6h-6z",
  jobs: "M3 7V5h7l2 2h9v12H3z",
  setup: "M4 7h9M17 7h3M4 17h3M11 17h9M15 5a2 2 0 1 0 .01 0M9 15a2 2 0 1 0 .01 0",
  epochs: "M12 3a9 9 0 1 0 .01 0M12 7v5l3 3",
  convert: "M4 8h15l-4-4M20 16H5l4 4",
  office: "M6 2h9l4 4v16H6zM9 12h7M9 17h7",
  fit: "M4 9V4h5M20 9V4h-5M4 15v5h5M20 15v5h-5",
  close: "M6 6l12 12M18 6L6 18",
};

export const icon = (name) =>
  svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: ICONS[name] }));
