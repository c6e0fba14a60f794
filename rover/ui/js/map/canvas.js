// The map's two canvases: the ground, drawn only when the view moves, and above it what changes with every position.

import { h } from "../dom.js";
import { listen } from "./gestures.js";
import { View } from "./view.js";

const TAP_REACH = 22;
const SLOW_FRAME = 45;
const AT_REST = 140;
/** A slow picture is drawn anew after this many times its cost, so the edges fill in during a long drag. */
const SHIFTED_FOR = 4;
const MOST_PIXEL_RATIO = 2;
const GLIDE = 0.3;

export class MapCanvas {
  view = new View();
  /** The place that the centre follows, and the azimuth that turns to the top. */
  goal = { centre: null, rotation: 0 };
  following = true;

  /** `owner` has paintGround(pen, view), paintTop(pen, view) and tap(place, reach). */
  constructor(signal, label, owner) {
    Object.assign(this, { owner, signal, ground: h("canvas") });
    this.top = h("canvas", { role: "img", "aria-label": label, tabindex: 0 });
    this.element = h("div.canvases", {}, this.ground, this.top);
    listen(this.top, {
      pan: (x, y) => ((this.following = false), this.view.pan(x, y), this.moved()),
      zoom: (factor, place) => this.zoom(factor, place),
      tap: (x, y) => owner.tap(this.view.toWorld(x, y), TAP_REACH / this.view.scale),
    });
    const resizes = new ResizeObserver(() => this.resized());
    resizes.observe(this.element);
    signal.addEventListener("abort", () => resizes.disconnect());
  }

  resized() {
    const [before, size] = [this.view.size, [this.element.clientWidth, this.element.clientHeight]];
    if (!size[0] || !size[1]) return;
    // When a panel opens, what was tapped stays under the finger.
    if (before[0] && !this.isFollowing) this.view.pan((before[0] - size[0]) / 2, (before[1] - size[1]) / 2);
    this.view.size = size;
    this.painted = null;
    this.paint();
  }

  get isFollowing() {
    return this.following && this.goal.centre !== null;
  }

  zoom(factor, place) {
    this.view.zoom(factor, this.isFollowing ? undefined : place);
    this.moved();
  }

  show(bounds) {
    this.following = false;
    this.wanted = bounds;
    this.draw();
  }

  moved() {
    this.lastMove = performance.now();
    this.draw();
  }

  /** Also the ground, although the view is the same. */
  redraw() {
    this.outdated = true;
    this.draw();
  }

  draw() {
    this.pending ??= requestAnimationFrame(() => {
      this.pending = null;
      if (this.view.size[0] && !this.signal.aborted) this.paint();
    });
  }

  /** A step toward the goal. Less than a pixel is left alone, so a rover at rest costs no battery. */
  glide() {
    const { view, goal } = this;
    const turn = Math.atan2(Math.sin(goal.rotation - view.rotation), Math.cos(goal.rotation - view.rotation));
    const way = this.isFollowing ? goal.centre.map((value, axis) => value - view.centre[axis]) : [0, 0];
    const pixels = Math.hypot(...way) * view.scale;
    const jumps = pixels > view.size[0];
    if (pixels > 1.5) view.centre = view.centre.map((value, axis) => value + way[axis] * (jumps ? 1 : GLIDE));
    view.rotation = Math.abs(turn) > 0.01 ? view.rotation + turn * GLIDE : goal.rotation;
    if (pixels > 1.5 || Math.abs(turn) > 0.01) this.moved();
  }

  paint() {
    if (this.wanted) this.view.fit(this.wanted);
    this.wanted = null;
    this.glide();
    const isSame = JSON.stringify(this.painted?.values()) === JSON.stringify(this.view.values());
    const now = performance.now();
    const isHurried =
      this.painted &&
      this.cost > SLOW_FRAME &&
      now - this.lastMove < AT_REST &&
      now < this.paintedAt + SHIFTED_FOR * this.cost;
    if (isHurried) this.shiftGround();
    else if (!isSame || this.outdated) this.paintGround();
    else this.ground.style.transform = "";
    this.owner.paintTop(this.cleared(this.top), this.view);
  }

  paintGround() {
    const began = performance.now();
    this.owner.paintGround(this.cleared(this.ground), this.view);
    // Until the next frame, since a canvas does its drawing after the calls have returned.
    requestAnimationFrame(() => {
      const took = performance.now() - began;
      [this.cost, this.took] = [Math.min(took, this.took ?? 0), took]; // one slow frame may be chance
    });
    Object.assign(this, { painted: this.view.copy(), paintedAt: began, outdated: false });
    this.ground.style.transform = "";
  }

  /** Where drawing it all is slow, as with a whole town, the last picture moves with the finger. */
  shiftGround() {
    const { centre } = this.view;
    const shift = new DOMMatrix(this.view.matrix(...centre)).multiply(
      new DOMMatrix(this.painted.matrix(...centre)).inverse(),
    );
    this.ground.style.transform = shift.toString();
    this.draw();
  }

  cleared(canvas) {
    const ratio = Math.min(devicePixelRatio, MOST_PIXEL_RATIO);
    const [width, height] = this.view.size.map((pixels) => Math.round(pixels * ratio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = canvas.getContext("2d");
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.clearRect(0, 0, ...this.view.size);
    return Object.assign(pen, { lineJoin: "round" });
  }
}
