// What is being done on the map. Its parts listen for "map", and for "ground" when what lies under the job changes.

import { api } from "../api.js";
import { prefer, preferences } from "../preferences.js";
import { chooseTarget, loadJob, state, tell } from "../state.js";
import { t } from "../text.js";
import { toast } from "../widgets.js";
import { allowSound } from "./tones.js";

/** `choices` name all that lay under the last tap, the chosen one first. `tool` opens an overlay. */
export const session = { choices: [], tool: null, reveal: null };

export function select(...choices) {
  session.choices = choices;
  tell("map");
}

/** Also from another page: the map then moves to it. */
export function reveal(ask) {
  Object.assign(session, { reveal: ask, tool: null });
  select(ask);
  location.hash = "map";
}

export function openTool(tool) {
  session.tool = tool;
  select();
}

/** `purpose` is stake, check, or again for a second occupation. With no `ask`, guidance ends. */
export function aimAt(ask, purpose) {
  chooseTarget(ask && { ask, purpose });
  openTool(null);
}

/** At a tap, which may also be on another page. */
export function guideTo(ask, purpose = "stake") {
  allowSound();
  aimAt(ask, purpose);
  location.hash = "map";
}

export const jobPath = (path) => `jobs/${state.job.job.id}/${path}`;

export async function change(method, path, options) {
  const answer = await api(method, jobPath(path), options);
  await loadJob();
  return answer;
}

export async function remove(kind, key, name) {
  const path = jobPath(`features/${kind}/${key}`);
  const mark = (deleted) => api("PATCH", path, { json: { deleted } }).then(loadJob);
  await mark(true);
  toast(t("point.deleted", { name }), { action: { label: t("undo"), run: () => mark(false) } });
}

/** What this tablet remembers for the open job alone. */
export const remembered = () => (preferences.work?.job === state.job?.job.id && preferences.work) || {};

export function remember(changes) {
  prefer({ work: { ...remembered(), ...changes, job: state.job.job.id } });
  tell("map");
}

export const here = () => (state.position?.e == null ? null : [state.position.e, state.position.n]);
