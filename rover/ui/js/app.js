// Starts the app, and shows the view that the address names.

import { takeToken } from "./api.js";
import { put } from "./dom.js";
import { preferences } from "./preferences.js";
import { drawShell } from "./shell.js";
import { connect, events, loadStatus, watchStatus } from "./state.js";
import { language, loadTexts } from "./text.js";
import { convert } from "./views/convert.js";
import { epochs } from "./views/epochs.js";
import { jobs } from "./views/jobs.js";
import { live } from "./views/live.js";
import { measure } from "./views/measure.js";
import { more } from "./views/more.js";
import { office } from "./views/office.js";
import { plan } from "./views/plan.js";
import { points } from "./views/points.js";
import { setup } from "./views/setup.js";
import { stake } from "./views/stake.js";
import { showError } from "./widgets.js";

const VIEWS = { live, measure, stake, plan, points, more, jobs, setup, epochs, convert, office };
const dark = matchMedia("(prefers-color-scheme: dark)");

/** A view's listeners and timers, which end with it. */
class Scope extends AbortController {
  /** Runs the listener at once, too. */
  on(event, listener) {
    events.addEventListener(event, listener, { signal: this.signal });
    listener();
  }

  /** A failed round is skipped: the alarm already says that the service is away. */
  async every(milliseconds, work) {
    while (!this.signal.aborted) {
      await work().catch((error) => error.status === undefined && console.error(error));
      await new Promise((resume) => setTimeout(resume, milliseconds));
    }
  }
}

let scope = new Scope();

async function show() {
  if (takeToken()) connect();
  scope.abort();
  const own = (scope = new Scope());
  const route = Object.hasOwn(VIEWS, location.hash.slice(1)) ? location.hash.slice(1) : "live";
  const main = document.getElementById("view");
  document.documentElement.lang = language();
  document.documentElement.dataset.theme = preferences.theme || (dark.matches ? "dark" : "light");
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  drawShell(own, route);
  put(main).className = route === "plan" ? "fill" : "";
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
