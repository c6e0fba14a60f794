// Controls, dialogs and messages.

import { translate } from "./api.js";
import { h, icon, put } from "./dom.js";
import { parseNumber, t } from "./text.js";

export function toast(message, { bad = false, action } = {}) {
  const element = h(`div.toast${bad ? ".bad" : ""}`, {}, h("span", {}, message));
  if (action) element.append(button(action.label, () => (element.remove(), action.run())));
  put(document.getElementById("toasts"), element);
  setTimeout(() => element.remove(), action || bad ? 10_000 : 3000);
}

/** An open dialog covers the toasts, so it shows the error itself. */
export function showError(error) {
  const place = [...document.querySelectorAll("dialog[open] .problem")].at(-1);
  if (!place) return toast(error.message, { bad: true });
  put(place, error.message).hidden = false;
  place.scrollIntoView({ block: "nearest" });
}

/** The control is disabled while its action runs. The action's error is shown, in place of the one before. */
async function attempt(control, action) {
  control.disabled = true;
  control.closest("dialog")?.querySelector(".problem").setAttribute("hidden", "");
  try {
    await action();
  } catch (error) {
    showError(error);
  } finally {
    control.disabled = false;
  }
}

export function button(label, action, classes = "", attributes = {}) {
  const element = h(`button${classes}`, { type: "button", ...attributes }, label);
  element.addEventListener("click", () => attempt(element, action));
  return element;
}

/** A labelled control. Its `value` is the control's. */
export function field(label, control, classes = "") {
  const element = h(`label.field${classes}`, {}, h("span", {}, label), control);
  return Object.defineProperty(element, "value", {
    configurable: true,
    get: () => control.value,
    set: (value) => (control.value = value ?? ""),
  });
}

export function textField(label, value, attributes = {}, classes = "") {
  return field(
    label,
    h("input", { value, autocomplete: "off", autocapitalize: "off", spellcheck: "false", ...attributes }),
    classes,
  );
}

/** `number` is null when it is empty, unless it is required. */
export function numberField(label, value, { required = true, classes = "", ...attributes } = {}) {
  const element = textField(label, value, { inputmode: "decimal", ...attributes }, classes);
  return Object.defineProperty(element, "number", {
    get: () => parseNumber(required && !element.value.trim() ? "?" : element.value, label),
  });
}

/** Options are [value, label] pairs. */
export const options = (pairs, chosen) =>
  pairs.map(([value, label]) => h("option", { value, selected: String(value) === String(chosen) }, label));

export const selectField = (label, pairs, chosen, attributes = {}) =>
  field(label, h("select", { "aria-label": label, ...attributes }, options(pairs, chosen)), ".broad");

export function switchField(label, checked) {
  const input = h("input", { type: "checkbox", checked });
  return Object.defineProperty(h("label.switch", {}, input, label), "checked", {
    get: () => input.checked,
    set: (on) => (input.checked = on),
  });
}

export function segments(label, pairs, chosen, choose) {
  const buttons = pairs.map(([value, text]) =>
    h("button", { type: "button", "aria-pressed": String(value === chosen), onclick: () => choose(value) }, text),
  );
  return h("div.segments", { role: "group", "aria-label": label }, buttons);
}

/** Tap it, or drop files on it. */
export function fileField(label, { multiple = false } = {}) {
  const names = h("small", {}, t("file.drop"));
  const input = h("input", { type: "file", multiple, "aria-label": label });
  const element = h("label.drop", {}, label, names, input);
  input.addEventListener("change", () =>
    put(names, [...input.files].map((file) => file.name).join(", ") || t("file.drop")),
  );
  for (const name of ["dragenter", "dragleave", "drop"])
    input.addEventListener(name, () => element.classList.toggle("dragged-over", name === "dragenter"));
  element.clear = () => put(names, t("file.drop"), (input.value = ""));
  return Object.defineProperty(element, "files", { get: () => [...input.files] });
}

/** A button that opens the file chooser, or the camera, and hands the file to `action`. */
export function pickFile(label, action, attributes = {}, classes = "") {
  const input = h("input", { type: "file", ...attributes });
  input.addEventListener("change", async () => {
    const [file] = input.files;
    if (file) await attempt(input, () => action(file));
    input.value = "";
  });
  return h(`label.button.pick${classes}`, {}, label, input);
}

export function dialog(title, ...content) {
  const close = button(icon("close"), () => element.close(), "", { "aria-label": t("close") });
  const problem = h("p.problem.bad", { role: "alert", hidden: true });
  const element = h(
    "dialog",
    { "aria-label": title, onclose: () => element.remove() },
    h("div.card", {}, h("header", {}, h("h1", {}, title), close), content, problem),
  );
  document.body.append(element);
  element.showModal();
  return element;
}

export const card = (title, ...content) => h("section.card", {}, title && h("h2", {}, title), content);
export const row = (...content) => h("div.row", {}, content);
export const facts = (pairs) =>
  h(
    "dl.facts",
    {},
    pairs.filter(Boolean).map(([name, value]) => [h("dt", {}, name), h("dd", {}, value ?? "–")]),
  );

/** As the remark of a list's line; false if there are none. */
export const warnings = (texts) => texts.length > 0 && h("b.warn", {}, texts.join(" "));

/** A line of a list: a title and a remark on the left, and the same on the right. */
export function item([title, remark], [value, valueRemark] = [], onclick = null) {
  const side = (main, small) => h("span", {}, main instanceof Node ? main : h("b", {}, main), h("small", {}, small));
  return h(
    onclick ? "button.item" : "div.item",
    onclick ? { type: "button", onclick } : {},
    side(title, remark),
    value != null && side(value, valueRemark),
  );
}

/** A file has these in English. On the screen they are messages. */
const WORDED_COLUMNS = ["status", "warning"];

export function table([header, ...rows]) {
  const line = (tag) => (cells) =>
    h(
      "tr",
      {},
      cells.map((cell) => h(tag, {}, cell)),
    );
  const lines = rows.map(line("td"));
  const worded = lines.flatMap((made) => [...made.cells].filter((_, at) => WORDED_COLUMNS.includes(header[at])));
  translate(worded.map((cell) => cell.textContent)).then((texts) => worded.forEach((cell, at) => put(cell, texts[at])));
  return h("div.scroll", {}, h("table", {}, line("th")(header), lines));
}

const PAGE = 50;

/** A long list with a search box. Only one page is drawn, so ten thousand entries are no burden. */
export function searchList(entries, draw, searchText) {
  const search = textField(t("search"), "", { type: "search", oninput: () => ((shown = PAGE), refresh()) });
  const list = h("div.list");
  let shown = PAGE;
  function refresh() {
    const wanted = search.value.trim().toLowerCase();
    const all = entries();
    const found = all.filter((entry) => searchText(entry).toLowerCase().includes(wanted));
    const more =
      found.length > shown &&
      button(t("list.more", { count: found.length - shown }), () => ((shown += 4 * PAGE), refresh()));
    search.hidden = all.length <= 8 && !wanted;
    put(list, found.slice(0, shown).map(draw), more, !found.length && h("p.soft", {}, t("list.empty")));
  }
  refresh();
  return Object.assign(h("div.stack", {}, search, list), { refresh });
}
