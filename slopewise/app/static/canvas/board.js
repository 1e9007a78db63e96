/** The canvas: what it holds, and its painting. Its input is in pointer.js and keyboard.js. */

import { byId } from "../dom.js";
import { paintAxes, paintGrid } from "./axes.js";
import { areOfOneThing, handlesOf } from "./handles.js";
import { listenToKeys } from "./keyboard.js";
import { Painter } from "./painter.js";
import { Pointer } from "./pointer.js";
import { Viewport } from "./viewport.js";

/** @typedef {import("./types.js").Point} Point */
/** @typedef {import("./types.js").Shape} Shape */
/** @typedef {import("./types.js").Mark} Mark */

const GRACE = 200; // ms for which a slide may be out of date before it fades, or a drag would flicker
/** @type {Record<string, RegExp>} */
const OF_PAGE = {
  Section: /^(zones|layers|geometry)/,
  Water: /^(water|seepage|drawdown)/,
  Loads: /^loads/,
  Supports: /^supports/,
};

export class Board {
  view = new Viewport();
  /** @type {import("./types.js").Drawing} */
  drawing = {};
  /** @type {import("./types.js").Layer} */
  layer = {};
  /** @type {Mark[]} */
  slide = [];
  /** @type {import("./types.js").State} */
  state = {};
  /** @type {import("./types.js").Hit | null} */
  hover = null;
  /** @type {import("./types.js").Drag | null} */
  drag = null;
  /** @type {Shape[]} as they were when the drag began */
  shapesAtStart = [];
  /** @type {Point[]} the points that a tool has so far */
  drawn = [];
  /** @type {Point | null} where its next one would go */
  cursor = null;
  /** Whether the view follows the section's size, which it does until the user pans or zooms. */
  isFitted = true;
  #isDue = false;
  #solvedAt = 0;

  /** @param {HTMLCanvasElement} canvas @param {import("../events.js").Events} events */
  constructor(canvas, events) {
    this.canvas = canvas;
    this.events = events;
    const context = /** @type {CanvasRenderingContext2D} */ (
      canvas.getContext("2d", { alpha: false })
    );
    this.painter = new Painter(context, this.view, () => this.#refit());
    this.pointer = new Pointer(this);
    listenToKeys(this);
    new ResizeObserver(() => this.#resize()).observe(canvas);
    byId("fit").onclick = () => this.fit();
    byId("zoom-in").onclick = () => this.zoom(1.4);
    byId("zoom-out").onclick = () => this.zoom(1 / 1.4);
  }

  get chosen() {
    const { selected } = this.state;
    const own = this.drawing.shapes?.filter(
      ({ key }) => selected?.includes(".") && areOfOneThing(selected, key),
    );
    return own?.find(({ key }) => key === selected) ?? (own?.length === 1 ? own[0] : null);
  }

  get chosenPoint() {
    return this.chosen?.points[this.state.point ?? -1] ?? null;
  }

  isOfThisPage(/** @type {Shape} */ shape) {
    return OF_PAGE[byId("work").dataset.page ?? ""]?.test(shape.key) ?? false;
  }

  reset() {
    [this.drawing, this.layer, this.slide, this.drag, this.hover] = [{}, {}, [], null, null];
    this.isFitted = true;
  }

  /** @param {Record<string, any>} parts those that have changed */
  update(parts) {
    const before = this.state;
    this.drawing = parts.drawing ?? this.drawing;
    this.slide = parts.slide ?? this.slide;
    this.layer = parts.layer ?? this.layer;
    this.state = parts.canvas ?? this.state;
    if (this.state.toolName !== before.toolName) [this.drawn, this.cursor] = [[], null];
    if (this.state.isSettled || before.isSettled || parts.slide) this.#solvedAt = performance.now();
    if (!this.state.isSettled) setTimeout(() => this.repaint(), GRACE + 20);
    if (parts.drawing) this.hover = null;
    const isPictureNew = JSON.stringify(this.state.picture) !== JSON.stringify(before.picture);
    if (isPictureNew) this.isFitted = true;
    this.pointer.hear();
    byId("exact").hidden = !(this.state.tool || this.chosenPoint);
    if (parts.drawing || isPictureNew) this.#refit();
    else if (parts.slide || parts.layer || parts.canvas) this.repaint();
  }

  fit() {
    this.isFitted = true;
    this.#refit();
  }

  /** @param {number} factor @param {Point} [about] */
  zoom(factor, about) {
    this.view.zoom(factor, about);
    this.isFitted = false;
    this.repaint();
  }

  /** @param {number} across @param {number} down */
  pan(across, down) {
    this.view.pan(across, down);
    this.isFitted = false;
    this.repaint();
  }

  repaint() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      this.#paint();
    });
  }

  #refit() {
    if (this.isFitted && !this.drag && !this.drawn.length) {
      const rings = (this.drawing.under ?? []).flatMap((mark) => mark.rings.flat());
      const corners = (this.drawing.shapes ?? []).flatMap((shape) => shape.points);
      const isScaling = this.state.tool?.free;
      this.view.fit([
        ...(isScaling ? [] : [...rings, ...corners]),
        ...(this.#picture()[0]?.points ?? []),
      ]);
    }
    this.#publish();
    this.repaint();
  }

  #resize() {
    const { canvas, view } = this;
    if (!canvas.clientWidth) return;
    view.resize(canvas.clientWidth, canvas.clientHeight);
    canvas.width = Math.max(Math.round(view.width * devicePixelRatio), 1);
    canvas.height = Math.max(Math.round(view.height * devicePixelRatio), 1);
    this.#refit();
    this.#paint();
  }

  /** Tests and tools find a point of the section from these. */
  #publish() {
    this.canvas.dataset.view = [this.view.left, this.view.top, this.view.scale].join(" ");
  }

  /** @returns {Mark[]} */
  #picture() {
    const { picture } = this.state;
    const image = picture && this.painter.picture(picture.address);
    if (!picture || !image) return [];
    const [x, y, across, down] = picture.placement;
    const points = [
      [x, y],
      [x + across * image.naturalWidth, y - down * image.naturalHeight],
    ];
    return [{ kind: "image", address: picture.address, points, smooth: true }];
  }

  #paint() {
    const { painter, view, drawing, layer, state } = this;
    const picture = this.#picture();
    const alpha = state.isBroken ? 0.35 : 1;
    const isOld = !state.isSettled && performance.now() - this.#solvedAt > GRACE;
    painter.context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    painter.clear();
    paintGrid(painter.context, view);
    painter.paint(picture, 0.85);
    if (!state.tool?.free) {
      painter.paint(drawing.under, picture.length ? 0.45 : alpha);
      painter.paint(layer.under);
      painter.paint(this.slide, isOld ? 0.25 : 1);
      painter.paint(drawing.over, alpha);
      painter.paint(layer.over);
    }
    painter.paint(handlesOf(this));
    paintAxes(painter.context, view, drawing.unit ?? "");
    this.#publish();
  }
}
