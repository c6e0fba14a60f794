// Starts the app, and shows the view that the address names.

import { takeToken } from "./api.js";
import { put } from "./dom.js";
import { mapScreen } from "./map/screen.js";
import { preferences } from "./preferences.js";
import { drawShell } from "./shell.js";
import { connect, events, loadStatus, Scope, watchStatus } from "./state.js";
import { language, loadTexts } from "./text.js";
import { convert } from "./views/convert.js";
import { epochs } from "./views/epochs.js";
import { jobs } from "./views/jobs.js";
import { live } from "./views/live.js";
import { more } from "./views/more.js";
import { office } from "./views/office.js";
import { points } from "./views/points.js";
import { setup } from "./views/setup.js";
import { showError } from "./widgets.js";

const VIEWS = { map: mapScreen, live, points, more, jobs, setup, epochs, convert, office };
const dark = matchMedia("(prefers-color-scheme: dark)");

let scope = new Scope();

async function show() {
  if (takeToken()) connect();
  scope.abort();
  const own = (scope = new Scope());
  const route = Object.hasOwn(VIEWS, location.hash.slice(1)) ? location.hash.slice(1) : "map";
  const main = document.getElementById("view");
  document.documentElement.lang = language();
  document.documentElement.dataset.theme = preferences.theme || (dark.matches ? "dark" : "light");
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  drawShell(own, route);
  put(main).className = route === "map" ? "fill" : "";
  try {
    const content = await VIEWS[route](own);
    if (!own.signal.aborted) put(main, content).scrollTop = 0;
  } catch (error) {
    if (error.status === undefined) throw error;
    if (error.status) showError(error);
    setTimeout(() => own.signal.aborted || show(), 2000);
  }
}

takeToken();
await loadTexts();
await loadStatus();
addEventListener("hashchange", show);
events.addEventListener("redraw", show);
dark.addEventListener("change", show);
// A file that misses its drop zone would otherwise replace the page.
for (const name of ["dragover", "drop"])
  addEventListener(name, (event) => event.target.type === "file" || event.preventDefault());
connect();
watchStatus();
show();
