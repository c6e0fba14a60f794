// A point that the pole cannot reach. The service works it out as the lengths are typed.

import { api, newRequestId } from "../api.js";
import { h, put } from "../dom.js";
import { state } from "../state.js";
import { coordinate, frame, number, t } from "../text.js";
import { button, numberField, row, segments, textField } from "../widgets.js";
import { onScreen } from "./geometry.js";
import { labeller, mark, stroke } from "./ink.js";
import { pickPoint } from "./pick.js";
import { change, jobPath, openTool, remembered, select } from "./session.js";
import { askFor, asksAt, doubtsOf, thingOf } from "./things.js";

const METHODS = ["distances", "offset", "depth"];

/** From this point; with none, from the last two that were measured. */
export function constructFrom(point) {
  const last = state.job.points.filter((each) => !each.construction && each.e != null && each !== point);
  const parents = (point ? [point, ...last.slice(-1)] : last.slice(-2)).map((each) => each.keys[0]);
  edit(newRequestId(), {
    name: state.job.next_name,
    code: remembered().code ?? "",
    method: "distances",
    parents,
    lengths: [],
    sigma: 0.01,
  });
}

export const editConstruction = (point) => edit(point.keys[0], point.construction);

function edit(key, given) {
  openTool({ title: t("construct.title"), open: (_, map) => constructionTool(key, given, map) });
  location.hash = "map";
}

function constructionTool(key, given, map) {
  let { method } = given;
  let left = method === "offset" ? given.lengths[1] < 0 : Boolean(given.left);
  let [preview, slot, round] = [null, 0, 0];
  const parents = [...given.parents];
  const [form, outcome] = [h("div.stack"), h("div", { id: "constructed" })];
  const length = (label, value, more) => numberField(`${t(label)} [m]`, value, { oninput: update, ...more });
  const [first, second] = given.lengths;
  const fields = {
    distances: [length("construct.from_a", first), length("construct.from_b", second)],
    offset: [length("construct.along", first, { inputmode: "text" }), length("stake.offset", Math.abs(second) || "")],
    depth: [length("construct.depth_down", given.method === "depth" ? -given.rise : "")],
  };
  const rise = length("construct.rise", given.method === "depth" ? "" : given.rise, {
    required: false,
    inputmode: "text",
    placeholder: t("construct.no_height"),
  });
  const sigma = length("construct.sigma", given.sigma);
  const [name, code] = ["name", "code"].map((field) =>
    textField(t(`point.${field}`), given[field], { maxlength: 80 }, `.${field}`),
  );
  const parent = (index) => thingOf(parents[index] && { kind: "point", key: parents[index] });
  const used = () => (method === "depth" ? [0] : [0, 1]);

  function order() {
    if (!used().every(parent)) throw new Error(t("construct.tap_parents"));
    const [one, other] = fields[method].map((field) => field.number);
    const common = { name: name.value.trim(), code: code.value.trim(), note: given.note, method, sigma: sigma.number };
    if (method === "depth") return { ...common, parents: parents.slice(0, 1), rise: -one };
    return {
      ...common,
      parents,
      left,
      rise: rise.number,
      lengths: [one, method === "offset" && left ? -Math.abs(other) : other],
    };
  }

  async function update() {
    const own = ++round;
    const isFilled = fields[method].every((field) => field.value.trim());
    const trial = async () => api("POST", jobPath(`constructions/${key}/trial`), { json: order() });
    const answer = isFilled ? await trial().catch((error) => error) : null;
    if (own !== round) return;
    preview = answer?.e == null ? null : answer;
    put(outcome, answer instanceof Error ? h("p.warn", {}, answer.message) : answer && described(answer));
    map.draw();
  }

  function setParent(index, ask) {
    [parents[index], slot] = [ask.key, (index + 1) % used().length];
    drawForm();
  }

  function drawForm() {
    const choose = (index) => pickPoint("AB"[index], (ask) => setParent(index, ask), ["point"]);
    const sides = [
      [true, t("construct.left")],
      [false, t("construct.right")],
    ];
    put(
      form,
      segments(
        t("construct.title"),
        METHODS.map((each) => [each, t(`construct.${each}`)]),
        method,
        (each) => ((method = each), (slot = 0), drawForm()),
      ),
      row(used().map((index) => button(`${"AB"[index]}: ${parent(index)?.title ?? "…"}`, () => choose(index)))),
      row(fields[method]),
      method !== "depth" && segments(t("construct.side"), sides, left, (side) => ((left = side), drawForm())),
      outcome,
      h(
        "details",
        {},
        h("summary", {}, t("construct.more")),
        h("div.stack", {}, row(method !== "depth" && rise, sigma), code),
      ),
    );
    update();
  }

  async function save() {
    const point = await change("PUT", `constructions/${key}`, { json: order() });
    openTool(null);
    select(askFor.point(point));
  }

  function paint(pen, view, colours) {
    const [places, label] = [used().map((index) => parent(index)?.place), labeller(pen, colours)];
    const line = (ends, dashes) => stroke(pen, onScreen(ends, view), colours.aim, 2, dashes);
    if (places.length === 2 && places.every(Boolean)) line(places, []);
    places.forEach((place, index) => {
      if (!place) return;
      const [x, y] = view.toScreen(...place);
      mark(pen, "ring", [x, y], 15, null, colours.aim, 3);
      label("AB"[index], [x - 30, y - 18], { colour: colours.aim, size: 20, weight: 800 });
      if (preview) line([place, [preview.e, preview.n]], [4, 5]);
    });
    if (preview) mark(pen, "diamond", view.toScreen(preview.e, preview.n), 8, colours.aim, colours.card, 2);
  }

  function tap(e, n, reach) {
    const ask = asksAt([e, n], reach).find(({ kind }) => kind === "point");
    if (ask) setParent(slot, ask);
    return true;
  }

  drawForm();
  return {
    panel: h("div.stack", {}, form, h("div.trigger", {}, name, button(t("save"), save, ".primary.huge"))),
    paint,
    tap,
  };
}

function described(point) {
  const height = point.label && `${frame(point.label)} · σ ${number(point.sigma_h)} m`;
  return [
    point.e != null && [
      h("p", {}, `${coordinate(point.e)} / ${coordinate(point.n)} · σ ${number(point.sigma_position)} m`),
      h("p", {}, height),
    ],
    doubtsOf(point).map((text) => h("p.warn", {}, text)),
  ];
}
