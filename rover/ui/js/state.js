// What the service has told us, kept current. Views listen for "position", "status", "settings", "job" and "map".

import { api, url } from "./api.js";
import { prefer, preferences } from "./preferences.js";

const SILENCE = 2000;
const RECONNECT = 700;
const TRACE_SECONDS = 120;

export const events = new EventTarget();
export const state = {
  position: null,
  link: "lost",
  status: null,
  settings: null,
  unpaired: false,
  job: undefined, // until the service has said whether there is one
  trace: [],
  target: null,
};

export const hasNoJob = () => state.job === null;

export const tell = (name) => events.dispatchEvent(new Event(name));

/** A view's listeners and timers, which end with it. */
export class Scope extends AbortController {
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

let socket = null;
let watchdog = null;
let revision = null;

function setLink(link) {
  state.link = document.body.dataset.link = link;
  tell("position");
}

function lost() {
  hangUp();
  revision = null;
  setLink("lost");
  watchdog = setTimeout(connect, RECONNECT);
}

function hangUp() {
  clearTimeout(watchdog);
  if (!socket) return;
  socket.onmessage = socket.onclose = null;
  socket.close();
}

/** What this tablet wants to see, as the position routes take it. */
export const wish = () => ({ height: preferences.height, epoch: preferences.epoch, job: state.job?.job.id });

export function connect() {
  hangUp();
  const address = url("stream", {
    ...wish(),
    target: state.target && JSON.stringify(state.target.ask),
    token: preferences.token,
  });
  socket = new WebSocket(address.href.replace(/^http/, "ws"));
  socket.onclose = ({ code }) => {
    // The service refused our wish, so what we remember is not true of it.
    if (code === 1008) {
      Object.assign(state, { job: undefined, target: null });
      prefer({ height: null, epoch: null });
    }
    lost();
  };
  socket.onmessage = ({ data }) => receive(JSON.parse(data));
  watchdog = setTimeout(lost, SILENCE * 2);
}

function receive(position) {
  // A connection can die without closing. The service speaks several times a second, so silence tells.
  clearTimeout(watchdog);
  watchdog = setTimeout(lost, SILENCE);
  extendTrace(position);
  state.position = position;
  if (position.revision !== revision) {
    revision = position.revision;
    loadJob();
  }
  setLink(position.stale ? "stale" : "live");
}

function extendTrace(position) {
  const before = state.position;
  if (JSON.stringify([before?.choice, before?.fit]) !== JSON.stringify([position.choice, position.fit]))
    state.trace = [];
  const now = performance.now() / 1000;
  if (position.h != null && !position.stale && now - (state.trace.at(-1)?.time ?? -1) > 0.19)
    state.trace.push({ time: now, h: position.h });
  while (state.trace.length && now - state.trace[0].time > TRACE_SECONDS) state.trace.shift();
}

/** The receiver's time, which is the one that occupations are stamped with. */
export const now = () => (state.link === "live" && Date.parse(state.position.time)) || Date.now();

let loading = Promise.resolve();
let queued = false;

/** One request at a time, and at most one waiting. */
export function loadJob() {
  if (!queued) loading = loading.then(fetchJob);
  queued = true;
  return loading;
}

async function fetchJob() {
  queued = false;
  const before = state.job?.job.id;
  try {
    const open = (await api("GET", "jobs")).jobs.filter((job) => !job.deleted);
    const chosen = open.find((job) => job.id === preferences.job) ?? open[0];
    state.job = chosen ? await api("GET", `jobs/${chosen.id}`) : null;
  } catch {
    setTimeout(() => (revision = null), 1000);
    return;
  }
  const id = state.job?.job.id;
  if (id !== before) state.target = preferences.guided?.job === id ? (preferences.guided?.target ?? null) : null;
  // Remembered, so that a job made on another tablet does not take this one's place.
  // The live height then starts in the job's system, as when it is opened.
  if (id && id !== preferences.job)
    prefer({ job: id, height: state.job.job.settings.height, epoch: state.job.job.settings.epoch });
  if (id !== before) connect();
  tell("job");
}

export function chooseHeight(changes) {
  prefer(changes);
  connect();
}

/** An `ask` that names what to stake, and a `purpose`. It is remembered, since a tablet drops a sleeping page. */
export function chooseTarget(target) {
  state.target = target;
  prefer({ guided: { job: state.job?.job.id, target } });
  if (state.position) delete state.position.stake;
  connect();
}

export async function loadStatus() {
  try {
    state.status = await api("GET", "status");
    state.unpaired = false;
  } catch (error) {
    state.unpaired = error.status === 401;
  }
  tell("status");
}

export async function watchStatus() {
  await loadStatus();
  setTimeout(watchStatus, 1000);
}

export const isDemo = () => state.position?.origin === "simulated";
export const demo = (action) => api("POST", "demo", { json: action });

/** The live height then follows the job's system, so that the screen and the stored points agree. */
export async function openJob({ id, settings }) {
  prefer({ job: id, height: settings.height, epoch: settings.epoch });
  await loadJob();
  connect();
}
