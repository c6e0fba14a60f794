// Requests to the service.

import { prefer, preferences } from "./preferences.js";
import { language, t } from "./text.js";

const PATIENCE = 30_000;
/** The fields of an answer that hold the service's English. */
const WORDED = ["error", "lines", "notes", "problem"];
const MOST_REMEMBERED = 2000;

class ApiError extends Error {
  /** `status` is 0 when no answer came. */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/** The QR code's link carries the token after the #, which a browser never sends. */
export function takeToken() {
  const found = location.hash.match(/^#token=([\w-]+)/);
  if (!found) return false;
  prefer({ token: found[1] });
  history.replaceState(null, "", location.pathname);
  return true;
}

export function url(path, query = {}) {
  const address = new URL(`api/v1/${path}`, location.href);
  for (const [name, value] of Object.entries(query))
    if (value != null && value !== "") address.searchParams.set(name, value);
  return address;
}

export async function send(method, path, { query, json, body, patient = Boolean(body) } = {}) {
  const headers = {};
  if (preferences.token) headers.Authorization = `Bearer ${preferences.token}`;
  if (json) headers["Content-Type"] = "application/json";
  let response;
  try {
    const signal = patient ? undefined : AbortSignal.timeout(PATIENCE);
    response = await fetch(url(path, query), { method, headers, body: json ? JSON.stringify(json) : body, signal });
  } catch {
    throw new ApiError(t("error.network"), 0);
  }
  if (response.ok) {
    await learn(englishNotes(response));
    return response;
  }
  if (response.status === 401) throw new ApiError(t("alarm.unpaired"), 401);
  const { detail = response.statusText } = await response.json().catch(() => ({}));
  if (path !== "translations") await learn([detail]);
  throw new ApiError(known(detail), response.status);
}

export async function api(...request) {
  const answer = await (await send(...request)).json();
  const fields = WORDED.filter((name) => answer?.[name]);
  await learn(fields.flatMap((name) => answer[name]));
  for (const name of fields) answer[name] = Array.isArray(answer[name]) ? answer[name].map(known) : known(answer[name]);
  return answer;
}

const translations = new Map();
const asked = new Set();
const keyOf = (message) => `${language()} ${message}`;
const isMessage = (value) => typeof value === "string" && value.includes(" ");
const known = (value) => (isMessage(value) && translations.get(keyOf(value))) || value;

/** Has the service translate its messages. If it cannot, they stay English. */
async function learn(values) {
  if (language() === "en") return;
  if (translations.size > MOST_REMEMBERED) translations.clear();
  const messages = [...new Set(values)].filter((value) => isMessage(value) && !translations.has(keyOf(value)));
  if (!messages.length) return;
  const keys = messages.map(keyOf);
  const answer = await api("POST", "translations", { json: { language: language(), messages } }).catch(() => null);
  answer?.messages.forEach((message, index) => translations.set(keys[index], message));
}

export async function translate(messages) {
  await learn(messages);
  return messages.map(known);
}

/** For a message of the stream, which is drawn again and again: it is English until its translation has come. */
export function translated(message) {
  if (!asked.has(message)) {
    asked.add(message);
    learn([message]).then(() => asked.delete(message));
  }
  return known(message);
}

/** For a request that carries its own id, and so may be sent again when the answer is lost. */
export async function insist(...request) {
  for (let left = 5; ; left--) {
    try {
      return await api(...request);
    } catch (error) {
      if (error.status || !left) throw error;
      await new Promise((resume) => setTimeout(resume, 600));
    }
  }
}

// crypto.randomUUID exists only on https and localhost.
export const newRequestId = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(12)), (byte) => byte.toString(16).padStart(2, "0")).join("");

const englishNotes = (response) => JSON.parse(response.headers.get("Rover-Notes") ?? "[]");
export const notesOf = (response) => englishNotes(response).map(known);

export async function saveFile(response) {
  const [, name] = response.headers.get("Content-Disposition").match(/filename\*?=(?:UTF-8''|")?([^"]+)/i);
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(await response.blob()),
    download: decodeURIComponent(name),
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
