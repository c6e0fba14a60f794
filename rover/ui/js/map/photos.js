// A point's photos. The camera opens through a file input, which works over plain http.

import { newRequestId, url } from "../api.js";
import { h, icon } from "../dom.js";
import { preferences } from "../preferences.js";
import { t } from "../text.js";
import { button, dialog, pickFile, toast } from "../widgets.js";
import { change, jobPath, remove } from "./session.js";

const LONGEST_SIDE = 2560;

/** Upright and small enough for a field network. The camera's metadata is left behind. */
async function shrunk(file) {
  const picture = await createImageBitmap(file).catch(() => Promise.reject(new Error(t("photo.unreadable"))));
  const factor = Math.min(1, LONGEST_SIDE / Math.max(picture.width, picture.height));
  const canvas = h("canvas", { width: Math.ceil(picture.width * factor), height: Math.ceil(picture.height * factor) });
  canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height);
  return new Promise((done) => canvas.toBlob(done, "image/jpeg", 0.85));
}

export function photoButton(point, onStored = () => {}) {
  async function store(file) {
    await change("PUT", `photos/${newRequestId()}`, { query: { point: point.keys[0] }, body: await shrunk(file) });
    toast(t("photo.stored", point));
    onStored();
  }
  const content = [icon("camera"), point.photos && String(point.photos.length)];
  return pickFile(content, store, { accept: "image/*", capture: "environment", "aria-label": t("photo.add") }, ".chip");
}

export function photoStrip(point, onChange) {
  const picture = (key) =>
    h("img", { src: url(jobPath(`photos/${key}`), { token: preferences.token }), alt: t("photo.of", point) });
  function enlarge(key) {
    const drop = async () => (await remove("photo", key, t("photo.of", point)), panel.close(), onChange());
    const panel = dialog(point.name, picture(key), button(t("delete"), drop, ".danger"));
  }
  return h(
    "div.photos",
    {},
    point.photos?.map((key) => button(picture(key), () => enlarge(key))),
    photoButton(point, onChange),
  );
}
