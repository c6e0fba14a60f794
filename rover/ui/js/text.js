// Words and numbers as the user reads them.

import { preferences } from "./preferences.js";

export const LANGUAGES = { en: "English", de: "Deutsch", fr: "Français", it: "Italiano" };

let entries = {};

export async function loadTexts() {
  entries = await (await fetch("texts.json")).json();
}

export function language() {
  return (
    [preferences.language, ...navigator.languages.map((tag) => tag.slice(0, 2))].find((code) => code in LANGUAGES) ??
    "en"
  );
}

export const has = (key) => key in entries;

const lookUp = (key) => entries[key]?.[Object.keys(LANGUAGES).indexOf(language())];

/** With this language's own frame names, such as MN95 and NF02. */
export const frame = (text) => text.replace(/\b(LV95|LV03|LHN95|LN02)\b/g, (name) => lookUp(`frame.${name}`));

export function t(key, values = {}) {
  if (!has(key)) console.error(`No text for ${key}`);
  return frame(lookUp(key) ?? key).replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

/** For a name that may also be the user's own, such as a category or a file. */
export const named = (topic, name) => (has(`${topic}.${name}`) ? t(`${topic}.${name}`) : name);

export function doubt({ code, values }) {
  const worded = { ...values };
  if (values.time) worded.time = fromClock(Date.parse(values.time));
  if (values.fix) worded.fix = t(`fix.${values.fix}`);
  if (values.frame) worded.frame = frame(values.frame);
  return t(`doubt.${code}`, worded);
}

export const doubts = (list) => list.map(doubt).join(" ");

/** The service's English is more exact, since it can name the port or the host's answer. */
export const linkMessage = (link) =>
  language() === "en" || !has(`link.${link.code}`) ? link.message : t(`link.${link.code}`, link);

export function number(value, decimals = 3) {
  if (value == null) return "–";
  const text = value.toFixed(decimals);
  return Number(text) === 0 ? text.replace("-", "") : text.replace("-", "−");
}

/** A height's full notation as its figure, and its frame with the epoch. Both are undefined if there is no height. */
export const splitLabel = (label) => label?.match(/^(\S+ \S+) (.*)$/)?.slice(1) ?? [];

export const signed = (value, decimals = 3) => number(value, decimals).replace(/^(?=\d)/, "+");
export const coordinate = (value) => number(value).replace(/\B(?=(\d{3})+\.)/g, "\u202f");
/** Rounded up to the minute, so that whoever comes at the time shown is not early. */
export const fromClock = (time) =>
  new Date(time + 59_999).toLocaleTimeString("de-CH", { hour: "2-digit", minute: "2-digit" });
export const moment = (time) =>
  new Date(time).toLocaleString(`${language()}-CH`, { dateStyle: "short", timeStyle: "short" });
export const distance = (metres) =>
  metres < 1000 ? `${number(metres, metres < 10 && metres % 1 ? 2 : 0)} m` : `${number(metres / 1000, 1)} km`;

/** 1, 2 or 5 times a power of ten. */
export function roundStep(atMost) {
  const power = 10 ** Math.floor(Math.log10(atMost));
  return [5, 2, 1].find((factor) => factor * power <= atMost * 1.000001) * power;
}

/** Null for an empty field. A decimal comma and apostrophes are fine; anything else is refused, never taken for 0. */
export function parseNumber(text, label) {
  const plain = text
    .replace(/['’\s]/g, "")
    .replace(",", ".")
    .replace("−", "-");
  if (plain === "") return null;
  if (!/^[+-]?(\d+\.?\d*|\.\d+)$/.test(plain)) throw new Error(t("error.number", { label }));
  return Number(plain);
}
