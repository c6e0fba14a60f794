// A plan in LV95 that can be panned and zoomed by finger or mouse.

import { roundStep } from "../text.js";

const [LEAST_SCALE, MOST_SCALE] = [0.001, 2000];
const TAP = 28;
const COLOURS = { accepted: "--good", incomplete: "--accent", suspect: "--warn", rejected: "--bad" };

export class PlanCanvas {
  /** `onTap` hears the nearest point, if there is one within reach, and the place. */
  constructor(canvas, onTap) {
    Object.assign(this, {
      canvas,
      centre: [2660000, 1190000],
      scale: 0.002,
      points: [],
      rover: null,
      selected: null,
      following: false,
    });
    const pointers = new Map();
    let travelled = 0;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      travelled = pointers.size ? Infinity : 0;
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    });
    canvas.addEventListener("pointermove", ({ pointerId, offsetX, offsetY }) => {
      const before = pointers.get(pointerId);
      if (!before) return;
      const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
      pointers.set(pointerId, [offsetX, offsetY]);
      travelled += Math.hypot(offsetX - before[0], offsetY - before[1]);
      const apart = ([x, y]) => Math.max(Math.hypot(x - other[0], y - other[1]), 1);
      if (other) this.zoom(apart([offsetX, offsetY]) / apart(before), other);
      else this.pan(offsetX - before[0], offsetY - before[1]);
    });
    canvas.addEventListener("pointerup", ({ pointerId, offsetX, offsetY }) => {
      if (pointers.delete(pointerId) && travelled < 12)
        onTap(this.nearest(offsetX, offsetY), this.toWorld(offsetX, offsetY));
    });
    canvas.addEventListener("pointercancel", ({ pointerId }) => pointers.delete(pointerId));
    canvas.addEventListener(
      "wheel",
      (event) => (event.preventDefault(), this.zoom(Math.exp(-event.deltaY / 400), [event.offsetX, event.offsetY])),
    );
  }

  get size() {
    return [this.canvas.clientWidth, this.canvas.clientHeight];
  }

  toScreen(e, n, [width, height] = this.size) {
    return [width / 2 + (e - this.centre[0]) * this.scale, height / 2 - (n - this.centre[1]) * this.scale];
  }

  toWorld(x, y) {
    const [width, height] = this.size;
    return [this.centre[0] + (x - width / 2) / this.scale, this.centre[1] - (y - height / 2) / this.scale];
  }

  nearest(x, y) {
    const [e, n] = this.toWorld(x, y);
    const far = (point) => Math.hypot(point.e - e, point.n - n) * this.scale;
    return this.points.reduce((best, point) => (far(point) < (best ? far(best) : TAP) ? point : best), null);
  }

  pan(x, y) {
    this.centre = [this.centre[0] - x / this.scale, this.centre[1] + y / this.scale];
    this.following = false;
    this.draw();
  }

  zoom(factor, [x, y] = this.size.map((pixels) => pixels / 2)) {
    const before = this.toWorld(x, y);
    this.scale = Math.min(MOST_SCALE, Math.max(LEAST_SCALE, this.scale * factor));
    const after = this.toWorld(x, y);
    this.centre = this.centre.map((value, axis) => value + before[axis] - after[axis]);
    this.draw();
  }

  /** Says whether there was anything to fit. */
  fit() {
    const all = [...this.points, ...(this.rover ? [this.rover] : [])];
    if (!all.length || !this.size[0]) return false;
    const ranges = ["e", "n"].map((axis) =>
      all.reduce(
        ([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])],
        [Infinity, -Infinity],
      ),
    );
    this.centre = ranges.map(([low, high]) => (low + high) / 2);
    this.scale = Math.max(
      LEAST_SCALE,
      Math.min(...ranges.map(([low, high], axis) => (this.size[axis] * 0.62) / Math.max(high - low, 10))),
    );
    this.following = false;
    this.draw();
    return true;
  }

  draw() {
    this.pending ??= requestAnimationFrame(() => {
      this.pending = null;
      this.paint();
    });
  }

  paint() {
    const size = this.size;
    if (!size[0]) return;
    if (this.following && this.rover) this.centre = [this.rover.e, this.rover.n];
    [this.canvas.width, this.canvas.height] = size.map((pixels) => Math.round(pixels * devicePixelRatio));
    const pen = this.canvas.getContext("2d");
    const style = getComputedStyle(this.canvas);
    const palette = Object.fromEntries(
      ["--line", "--soft", "--ink", "--card", ...Object.values(COLOURS)].map((name) => [
        name,
        style.getPropertyValue(name),
      ]),
    );
    pen.scale(devicePixelRatio, devicePixelRatio);
    const step = roundStep(220 / this.scale);
    this.paintGrid(pen, palette, size, step);
    this.paintPoints(pen, palette, size);
    if (this.rover) {
      const [x, y] = this.toScreen(this.rover.e, this.rover.n);
      Object.assign(pen, { strokeStyle: palette[this.rover.current ? "--accent" : "--bad"], lineWidth: 3 });
      pen.stroke(
        new Path2D(
          `M${x - 14} ${y}a14 14 0 1 0 28 0a14 14 0 1 0-28 0M${x - 22} ${y}h14m16 0h14M${x} ${y - 22}v14m0 16v14`,
        ),
      );
    }
    Object.assign(pen, {
      strokeStyle: palette["--ink"],
      fillStyle: palette["--ink"],
      lineWidth: 3,
      font: "700 17px system-ui",
      textAlign: "right",
    });
    pen.stroke(new Path2D(`M${size[0] - 16} ${size[1] - 26}v10h${-step * this.scale}v-10`));
    const length = step < 1000 ? `${Number(step.toPrecision(1))} m` : `${step / 1000} km`;
    pen.fillText(length, size[0] - 24, size[1] - 24);
    this.canvas.dataset.scaleBar = length;
  }

  paintGrid(pen, palette, [width, height], step) {
    const [[west, north], [east, south]] = [this.toWorld(0, 0), this.toWorld(width, height)];
    const label = (value) => value.toFixed(step < 1 ? 2 : 0).replace(/\B(?=(\d{3})+(\.|$))/g, "\u202f");
    Object.assign(pen, { font: "13px system-ui" });
    const line = (x, y, across, down, text, textX, textY) => {
      pen.fillStyle = palette["--line"];
      pen.fillRect(x, y, across, down);
      pen.fillStyle = palette["--soft"];
      pen.fillText(text, textX, textY);
    };
    for (let index = Math.ceil(west / step); index * step < east; index++) {
      const [x] = this.toScreen(index * step, 0);
      line(x, 0, 1, height, label(index * step), x + 4, 15);
    }
    for (let index = Math.ceil(south / step); index * step < north; index++) {
      const [, y] = this.toScreen(0, index * step);
      line(0, y, width, 1, y > 36 ? label(index * step) : "", 4, y - 4);
    }
  }

  paintPoints(pen, palette, size) {
    const visible = this.points
      .map((point) => [point, ...this.toScreen(point.e, point.n, size)])
      .filter(([, x, y]) => x > -20 && y > -20 && x < size[0] + 20 && y < size[1] + 20);
    const crowded = visible.length > 300;
    const labelled = new Set();
    Object.assign(pen, { font: "700 16px system-ui", lineWidth: 2.5, strokeStyle: palette["--ink"] });
    for (const [point, x, y] of visible) {
      pen.fillStyle = palette[COLOURS[point.verdict] ?? "--ink"];
      if (crowded) pen.fillRect(x - 2, y - 2, 4, 4);
      else if (point.verdict) pen.fill(new Path2D(`M${x - 7} ${y}a7 7 0 1 0 14 0a7 7 0 1 0-14 0`));
      else pen.stroke(new Path2D(`M${x} ${y - 11}l10 17h-20z`));
      if (point === this.selected) pen.strokeRect(x - 18, y - 18, 36, 36);
      // One name to a cell, so that close points do not print over each other.
      const cell = `${Math.round(x / 70)} ${Math.round(y / 24)} ${!point.verdict}`;
      if (!crowded && !labelled.has(cell)) pen.fillText(point.name, x + 16, y + (point.verdict ? 24 : -10));
      labelled.add(cell);
    }
  }
}
