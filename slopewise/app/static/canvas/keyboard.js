/** The keyboard on the canvas. Everything that the mouse does can be done from here. */

import { byId } from "../dom.js";
import { onGround, tidy } from "./geometry.js";

/** @typedef {import("./types.js").Point} Point */
/** @typedef {import("./board.js").Board} Board */

/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const PAN = 40; // pixels

/** @param {Board} board */
export function listenToKeys(board) {
  const exact = /** @type {HTMLInputElement} */ (byId("exact"));
  const nudge = nudger(board);
  board.canvas.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (/^[\d.-]$/.test(event.key) && !exact.hidden) exact.focus();
    else if (act(board, event, nudge)) event.preventDefault();
  });
  exact.addEventListener("keydown", (event) => {
    if (event.key === "Escape") board.canvas.focus();
    if (event.key !== "Enter") return;
    const numbers = exact.value
      .trim()
      .split(/\s*[,;\s]\s*/)
      .map((text) => (text ? Number(text) : NaN));
    if (!exact.value.trim()) board.pointer.finish();
    else if (numbers.length === 2 && numbers.every(Number.isFinite))
      place(board, [numbers[0], numbers[1]]);
    else
      return void board.events.send({
        kind: "notice",
        text: "Give the point as two numbers, such as 12.5, 8.",
      });
    exact.value = "";
    board.canvas.focus();
  });
}

/** @param {Board} board @param {KeyboardEvent} event @param {(step: Point) => void} nudge */
function act(board, { key, shiftKey }, nudge) {
  const { chosen, state, events } = board;
  const [way, arrow] = [shiftKey ? -1 : 1, ARROWS[key]];
  const size = board.view.grid * (shiftKey ? 10 : 1);
  if (arrow && board.chosenPoint) nudge([arrow[0] * size, arrow[1] * size]);
  else if (arrow) board.pan(-PAN * arrow[0], PAN * arrow[1]);
  else if (key === "Escape") board.pointer.cancel();
  else if (key === "Enter") board.pointer.finish();
  else if (key === "+" || key === "=") board.zoom(1.4);
  else if (key === "-") board.zoom(1 / 1.4);
  else if (key.toLowerCase() === "f") board.fit();
  else if (key.toLowerCase() === "n") chooseShape(board, way);
  else if (key.toLowerCase() === "p" && chosen) {
    const index = after(state.point ?? null, way, chosen.points.length);
    events.send({ kind: "select", shape: chosen.key, index });
    byId("said").textContent = `Point ${index + 1}: ${chosen.points[index].join(", ")}`;
  } else if (key === "Delete" || key === "Backspace") {
    if (state.tool) board.drawn.pop();
    else if (chosen) events.send({ kind: "delete", shape: chosen.key, index: state.point });
    board.repaint();
  } else return false;
  return true;
}

/** @param {number | null} index @param {number} way @param {number} count */
function after(index, way, count) {
  return index === null ? (way > 0 ? 0 : count - 1) : (index + way + count) % count;
}

/** @param {Board} board @param {number} way */
function chooseShape({ drawing: { shapes = [] }, chosen, events }, way) {
  const next = shapes[after(chosen && shapes.indexOf(chosen), way, shapes.length)];
  if (!next) return;
  events.send({ kind: "select", shape: next.key });
  byId("said").textContent = next.label;
}

/** A typed point goes to the tool, or else is where the chosen point moves to. */
function place(/** @type {Board} */ board, /** @type {Point} */ to, nudge = false) {
  const { chosen, state } = board;
  if (state.tool) board.pointer.addPoint(to);
  else if (chosen)
    board.events.send({ kind: "drop", shape: chosen.key, index: state.point, to, nudge });
}

/** Keys that repeat run ahead of the drawing, so each step starts from the last one. @param {Board} board */
function nudger(board) {
  /** @type {Point | null} */
  let last = null;
  return (/** @type {Point} */ [dx, dy]) => {
    const { socket } = board.events;
    const isBehind = socket.heard < socket.sent || !board.state.isDrawn;
    const [x, y] = (isBehind && last) || board.chosenPoint || [0, 0];
    last = tidy([x + dx, y + dy]);
    if (board.chosen?.moves === "along the ground")
      last = onGround(board.drawing.ground ?? [], last, 1e-4);
    place(board, last, true);
  };
}
