/** Paints marks. Lines and letters keep their size in pixels at any zoom. */

/** @typedef {import("./types.js").Point} Point */
/** @typedef {import("./types.js").Mark} Mark */

export const FONT = "Inter, system-ui, sans-serif";
const MOST_IMAGES = 60;

/** @type {CanvasPattern[]} */
const hatchings = [];

/** Lines that rise (1), that fall (2), or both (3). @param {CanvasRenderingContext2D} context */
function hatching(context, /** @type {number} */ kind) {
  if (!hatchings[kind]) {
    const tile = new OffscreenCanvas(9, 9);
    const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (tile.getContext("2d"));
    pen.strokeStyle = "#0003";
    pen.stroke(new Path2D(["", "M0 9 9 0", "M0 0 9 9", "M0 9 9 0M0 0 9 9"][kind]));
    hatchings[kind] = /** @type {CanvasPattern} */ (context.createPattern(tile, "repeat"));
  }
  return hatchings[kind];
}

export class Painter {
  /** @type {Map<string, HTMLImageElement>} */
  #images = new Map();
  /** @type {number[][]} the boxes of the labels that are painted so far */
  #taken = [];

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {import("./viewport.js").Viewport} view
   * @param {() => void} repaint is called when a picture has loaded
   */
  constructor(context, view, repaint) {
    this.context = context;
    this.view = view;
    this.repaint = repaint;
  }

  clear() {
    this.context.fillStyle = "#fff";
    this.context.fillRect(0, 0, this.view.width, this.view.height);
    this.#taken = [];
  }

  /** @param {Mark[] | undefined} marks */
  paint(marks, alpha = 1) {
    const { context } = this;
    for (const mark of marks ?? []) {
      context.save();
      context.globalAlpha *= alpha * (mark.alpha ?? 1);
      context.fillStyle = mark.fill ?? "#fff";
      context.strokeStyle = mark.stroke ?? "#000";
      context.lineWidth = mark.width ?? 1;
      context.lineJoin = "round";
      context.setLineDash(mark.dash ?? []);
      this[/** @type {"area"} */ (mark.kind)](mark);
      context.restore();
    }
  }

  /** @param {string} address @returns {HTMLImageElement | null} once it has loaded */
  picture(address) {
    let image = this.#images.get(address);
    if (!image) {
      if (this.#images.size > MOST_IMAGES) this.#images.clear();
      image = new Image();
      this.#images.set(address, image);
      image.onload = this.repaint;
      image.src = address;
    }
    return image.naturalWidth ? image : null;
  }

  /** @param {Mark} mark */
  area({ rings, fill, hatch, stroke }) {
    const { context } = this;
    this.#trace(rings);
    if (fill) context.fill("evenodd");
    if (stroke) context.stroke();
    if (!hatch) return;
    context.fillStyle = hatching(context, hatch);
    context.fill("evenodd");
  }

  /** @param {Mark} mark */
  line({ points, halo }) {
    const { context } = this;
    this.#trace([points]);
    if (halo) {
      context.save();
      context.strokeStyle = "#fffc";
      context.lineWidth += 2.5;
      context.stroke();
      context.restore();
    }
    context.stroke();
  }

  /** A label that has no room, or would cover another, is left out. @param {Mark} mark */
  label({ points, text, shift = [0, 0], align = "center", bold, room }) {
    const { context, view } = this;
    const [across, down] = view.pixel(points[0]);
    context.font = `${bold ? 600 : 400} 12px ${FONT}`;
    const width = context.measureText(text).width;
    const [x, y] = [across + shift[0] - (align === "left" ? 0 : width / 2), down + shift[1]];
    if (room && (width > room[0] * view.scale + 4 || room[1] * view.scale < 11)) return;
    if (!bold && this.#taken.some(([a, b, c]) => x < c && x + width > a && Math.abs(y - b) < 13))
      return;
    this.#taken.push([x, y, x + width]);
    context.textBaseline = "middle";
    context.strokeStyle = room ? "#fffb" : "#fffd";
    context.lineWidth = 3;
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }

  /** @param {Mark} mark */
  arrows({ points, steps, ends, joined }) {
    const { context } = this;
    /** @type {Point[]} */
    const tails = [];
    context.beginPath();
    for (const [index, point] of points.entries()) {
      const [[x, y], [dx, dy]] = [this.view.pixel(point), [steps[index][0], -steps[index][1]]];
      const [tipX, tipY] = ends ? [x, y] : [x + dx, y + dy];
      const [angle, barb] = [
        Math.atan2(dy, dx),
        Math.min(3 + 2 * context.lineWidth, Math.hypot(dx, dy) / 2),
      ];
      tails.push([tipX - dx, tipY - dy]);
      context.moveTo(tipX - dx, tipY - dy);
      context.lineTo(tipX, tipY);
      for (const side of [-0.5, 0.5]) {
        context.moveTo(tipX, tipY);
        context.lineTo(tipX - barb * Math.cos(angle + side), tipY - barb * Math.sin(angle + side));
      }
    }
    if (joined) {
      context.moveTo(...tails[0]);
      for (const tail of tails) context.lineTo(...tail);
    }
    context.stroke();
  }

  /** Those that would lie on top of the one before are left out. @param {Mark} mark */
  dots({ points, symbol, radius = 2.5, apart = 0 }) {
    const { context, view } = this;
    let last = [-Infinity, 0];
    context.beginPath();
    for (const point of points) {
      const [x, y] = view.pixel(point);
      if (x < -20 || x > view.width + 20 || Math.hypot(x - last[0], y - last[1]) < apart) continue;
      last = [x, y];
      if (symbol === "water") {
        context.moveTo(x, y - 1);
        context.lineTo(x - 5, y - 10);
        context.lineTo(x + 5, y - 10);
        context.closePath();
      } else {
        context.moveTo(x + radius, y);
        context.arc(x, y, radius, 0, 2 * Math.PI);
      }
    }
    context.fill();
    context.stroke();
  }

  /** @param {Mark} mark */
  image({ address, points, smooth = false }) {
    const image = this.picture(address);
    if (!image) return;
    const [[left, top], [right, bottom]] = [this.view.pixel(points[0]), this.view.pixel(points[1])];
    this.context.imageSmoothingEnabled = smooth;
    this.context.drawImage(image, left, top, right - left, bottom - top);
  }

  /** @param {Mark} mark */
  clipped({ rings, marks }) {
    this.#trace(rings);
    this.context.clip("evenodd");
    this.paint(marks);
  }

  /** A point within a pixel of the last one changes nothing that can be seen. @param {Point[][]} lines */
  #trace(lines) {
    const { context } = this;
    const { left, top, scale } = this.view;
    context.beginPath();
    for (const line of lines) {
      let [lastX, lastY] = [NaN, NaN];
      for (let index = 0; index < line.length; index++) {
        const [x, y] = [(line[index][0] - left) * scale, (top - line[index][1]) * scale];
        if (Math.abs(x - lastX) + Math.abs(y - lastY) < 1.2 && index < line.length - 1) continue;
        if (index) context.lineTo(x, y);
        else context.moveTo(x, y);
        [lastX, lastY] = [x, y];
      }
    }
  }
}
