// Choosing a code, filling in its attributes, and importing a list.

import { saveFile, send } from "../api.js";
import { h } from "../dom.js";
import { state } from "../state.js";
import { language, named, t } from "../text.js";
import { button, dialog, numberField, pickFile, row, selectField, textField } from "../widgets.js";
import { change, jobPath } from "./session.js";

const indexes = new WeakMap();

export function codeNamed(name) {
  const codes = state.job?.codes ?? [];
  if (!indexes.has(codes)) indexes.set(codes, new Map(codes.map((code) => [code.code, code])));
  return indexes.get(codes).get(name);
}

export const codeLabel = (name) => codeNamed(name)?.label || named("code", name);
export const lineTitle = (line) => `${codeLabel(line.code)} ${line.number}`;
export const makesLines = (name) => ["line", "area"].includes(codeNamed(name)?.kind);

export function swatch(name) {
  const code = codeNamed(name);
  const element = h(`i.swatch.${code?.kind ?? "point"}`);
  if (code?.colour) element.style.color = code.colour;
  return element;
}

export const attributeFacts = (attributes) =>
  Object.entries(attributes ?? {}).map(([name, value]) => [named("attribute", name), named("choice", String(value))]);

/** Its `value` holds what is filled in, and whatever was there that the code does not list. */
export function attributeFields(name, values = {}) {
  const fields = (codeNamed(name)?.attributes ?? []).map(({ name: key, is_number: isNumber, choices }) => {
    const label = named("attribute", key);
    const offered = [...new Set(["", ...choices, values[key] ?? ""])].map((choice) => [
      choice,
      named("choice", choice) || "–",
    ]);
    if (choices.length) return [key, selectField(label, offered, values[key] ?? "")];
    return [
      key,
      isNumber
        ? numberField(label, values[key], { required: false })
        : textField(label, values[key], { maxlength: 500 }),
    ];
  });
  const element = Object.assign(row(fields.map(([, field]) => field)), { hidden: !fields.length });
  const typed = () =>
    fields.map(([key, field]) => [key, "number" in field ? (field.number ?? "") : field.value.trim()]);
  return Object.defineProperty(element, "value", {
    get: () =>
      Object.fromEntries(
        Object.entries({ ...values, ...Object.fromEntries(typed()) }).filter(([, value]) => value !== ""),
      ),
  });
}

const MOST_SHOWN = 60;

export function chooseCode(choose) {
  const search = textField(t("code.search"), "", { type: "search", maxlength: 80, oninput: refresh });
  const tiles = h("div.codes");
  const tile = (name, title, remark) =>
    button([swatch(name), h("span", {}, title, h("small", {}, remark))], () => (panel.close(), choose(name)));
  function refresh() {
    const typed = search.value.trim();
    const used = state.job.points.map((point) => point.code).filter((name) => name && !codeNamed(name));
    const all = [...state.job.codes.map(({ code }) => code), ...new Set(used)];
    const found = all.filter((name) => `${name} ${codeLabel(name)}`.toLowerCase().includes(typed.toLowerCase()));
    tiles.replaceChildren(
      ...(typed ? [] : [tile("", t("code.none"), "")]),
      ...found.slice(0, MOST_SHOWN).map((name) => tile(name, codeLabel(name), codeLabel(name) === name ? "" : name)),
      ...(typed && !all.includes(typed) ? [tile(typed, typed, t("code.free"))] : []),
    );
  }
  async function importList(file) {
    await change("PUT", "codes", { body: file });
    refresh();
  }
  const saveList = async () => saveFile(await send("GET", jobPath("codes"), { query: { language: language() } }));
  const panel = dialog(
    t("point.code"),
    search,
    tiles,
    row(
      pickFile(t("code.import"), importList),
      button(t("code.download"), saveList),
      button(t("code.starter"), () => change("DELETE", "codes").then(refresh)),
    ),
  );
  refresh();
}
