/** The section's coordinates as pixels, always to true scale. */

/** @typedef {import("./types.js").Point} Point */

export const MARGIN = { left: 46, bottom: 24 };
const PADDING = 34;

export class Viewport {
  width = 1;
  height = 1;
  scale = 10; // pixels for each unit of length
  left = 0; // the x of the first pixel
  top = 0;

  /** @param {Point} point @returns {Point} */
  pixel([x, y]) {
    return [(x - this.left) * this.scale, (this.top - y) * this.scale];
  }

  /** @param {Point} pixel @returns {Point} */
  point([across, down]) {
    return [this.left + across / this.scale, this.top - down / this.scale];
  }

  /** @param {Point[]} points */
  fit(points) {
    const [low, high] = [
      [Infinity, Infinity],
      [-Infinity, -Infinity],
    ];
    for (const point of points.length
      ? points
      : [
          [0, 0],
          [60, 25],
        ]) {
      for (const axis of [0, 1]) {
        low[axis] = Math.min(low[axis], point[axis]);
        high[axis] = Math.max(high[axis], point[axis]);
      }
    }
    const across = Math.max(this.width - MARGIN.left - 2 * PADDING, 50) / (high[0] - low[0] || 1);
    const up = Math.max(this.height - MARGIN.bottom - 5 * PADDING, 50) / (high[1] - low[1] || 1);
    this.scale = Math.min(across, up);
    this.left = (low[0] + high[0]) / 2 - (this.width + MARGIN.left) / 2 / this.scale;
    this.top = (low[1] + high[1]) / 2 + (this.height - MARGIN.bottom) / 2 / this.scale;
  }

  /** What was in view across it stays in view. @param {number} width @param {number} height */
  resize(width, height) {
    const [, middle] = this.point([0, this.height / 2]);
    this.scale *= width / this.width;
    [this.width, this.height] = [width, height];
    this.top = middle + height / 2 / this.scale;
  }

  /** @param {number} factor @param {Point} about a pixel, which stays where it is */
  zoom(factor, about = [this.width / 2, this.height / 2]) {
    const [x, y] = this.point(about);
    this.scale = Math.min(Math.max(this.scale * factor, 1e-4), 1e5);
    this.left = x - about[0] / this.scale;
    this.top = y + about[1] / this.scale;
  }

  /** @param {number} across @param {number} down in pixels */
  pan(across, down) {
    this.left -= across / this.scale;
    this.top += down / this.scale;
  }

  /** The least round length that spans this many pixels. */
  step(/** @type {number} */ pixels, multiples = [1, 2, 5, 10]) {
    const power = 10 ** Math.floor(Math.log10(pixels / this.scale));
    return power * (multiples.find((each) => each * power * this.scale >= pixels) ?? 10);
  }

  /** What points snap to. */
  get grid() {
    const step = this.step(2.5);
    return step < 1 ? this.step(2.5, [1, 5, 10]) : step;
  }
}

/** A coordinate as the study holds it. */
export function rounded(/** @type {number} */ value, decimals = 4) {
  return Number(value.toFixed(decimals));
}
