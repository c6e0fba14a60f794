// Requests to the service.

import { prefer, preferences } from "./preferences.js";
import { t } from "./text.js";

const PATIENCE = 30_000;

export class ApiError extends Error {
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
  if (response.ok) return response;
  const { detail } = await response.json().catch(() => ({}));
  throw new ApiError(response.status === 401 ? t("alarm.unpaired") : (detail ?? response.statusText), response.status);
}

export const api = async (...request) => (await send(...request)).json();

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

export const notesOf = (response) => JSON.parse(response.headers.get("Rover-Notes") ?? "[]");

export async function saveFile(response) {
  const [, name] = response.headers.get("Content-Disposition").match(/filename\*?=(?:UTF-8''|")?([^"]+)/i);
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(await response.blob()),
    download: decodeURIComponent(name),
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
