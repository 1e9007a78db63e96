/** The grid behind the section, and the two scales along its edges. */

import { FONT } from "./painter.js";
import { MARGIN, rounded } from "./viewport.js";

/** @typedef {import("./viewport.js").Viewport} Viewport */

/** The round coordinates that are in view, each with its pixel. @param {Viewport} view */
function ticks(view) {
  const step = view.step(Math.max(56, 9 * String(Math.round(view.left)).length + 14));
  const [[left, top], [right, bottom]] = [
    view.point([MARGIN.left, 0]),
    view.point([view.width, view.height - MARGIN.bottom]),
  ];
  /** @param {number} low @param {number} high */
  const within = (low, high) =>
    Array.from(
      { length: Math.max(Math.floor(high / step) - Math.ceil(low / step) + 1, 0) },
      (_, n) => rounded((Math.ceil(low / step) + n) * step, 6),
    );
  return {
    across: within(left, right).map((x) => [x, Math.round(view.pixel([x, 0])[0])]),
    up: within(bottom, top).map((y) => [y, Math.round(view.pixel([0, y])[1])]),
  };
}

/** @param {CanvasRenderingContext2D} context @param {Viewport} view */
export function paintGrid(context, view) {
  const { across, up } = ticks(view);
  context.fillStyle = "#edf0f3";
  for (const [, x] of across) context.fillRect(x, 0, 1, view.height);
  for (const [, y] of up) context.fillRect(0, y, view.width, 1);
}

/** @param {CanvasRenderingContext2D} context @param {Viewport} view @param {string} unit */
export function paintAxes(context, view, unit) {
  const { across, up } = ticks(view);
  const foot = view.height - MARGIN.bottom;
  context.save();
  context.fillStyle = "#fff";
  context.fillRect(0, 0, MARGIN.left, view.height);
  context.fillRect(0, foot, view.width, MARGIN.bottom);
  context.fillStyle = "#d5dae0";
  context.fillRect(MARGIN.left, 0, 1, foot);
  context.fillRect(MARGIN.left, foot, view.width, 1);
  context.fillStyle = "#5b6672";
  context.font = `11px ${FONT}`;
  context.textBaseline = "middle";
  context.textAlign = "center";
  for (const [value, x] of across)
    if (x > MARGIN.left + 12 && x < view.width - 14) context.fillText(String(value), x, foot + 12);
  context.textAlign = "right";
  for (const [value, y] of up) if (y > 7) context.fillText(String(value), MARGIN.left - 7, y);
  context.fillText(unit, MARGIN.left - 7, foot + 12);
  context.restore();
}
