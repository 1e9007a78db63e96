/** The mouse on the canvas. A drag stays here, and the server hears of it as fast as it can answer. */

import { byId } from "../dom.js";
import {
  alongEdge,
  contains,
  distance,
  edgeOf,
  inOrder,
  lineOf,
  nearestCorner,
  nearestEdge,
  onGrid,
  onGround,
  tidy,
} from "./geometry.js";

/** @typedef {import("./types.js").Point} Point */
/** @typedef {import("./types.js").Hit} Hit */

const [REACH, SNAP, SLACK] = [9, 7, 3]; // pixels
const PATIENCE = 150; // ms to wait for a factor, before the next position is sent all the same
const REST = 400; // ms of stillness, after which a drag's position gets a full search

export class Pointer {
  /** @type {{start: Point, last: Point, hasMoved: boolean} | null} */
  #press = null;
  #sent = { number: 0, to: "", time: 0 };
  #timer = 0;
  #resting = 0;

  /** @param {import("./board.js").Board} board */
  constructor(board) {
    this.board = board;
    const { canvas } = board;
    canvas.onpointerdown = (event) => this.#down(event);
    canvas.onpointermove = (event) => this.#move(event);
    canvas.onpointerup = (event) => this.#up(event);
    canvas.onpointercancel = () => this.cancel();
    canvas.ondblclick = (event) => this.#doubleClick(event);
    canvas.onpointerleave = () => {
      [board.hover, board.cursor] = [null, null];
      board.repaint();
    };
    const zoom = (/** @type {WheelEvent} */ event) => {
      event.preventDefault();
      board.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.0015)), [
        event.offsetX,
        event.offsetY,
      ]);
    };
    canvas.addEventListener("wheel", zoom, { passive: false });
  }

  /** The server has said something. */
  hear() {
    const { drag, state, events } = this.board;
    if (events.socket.heard < this.#sent.number) return;
    if (drag?.isDropped && (state.isDrawn || state.isBroken)) {
      this.board.drag = null;
      this.board.repaint();
    } else if (state.isSettled) {
      this.#preview(true);
    }
  }

  cancel() {
    [this.board.drag, this.#press] = [null, null];
    this.board.events.send({ kind: "escape" });
    this.board.repaint();
  }

  /** Give a tool its next point. @param {Point} point */
  addPoint(point) {
    const { board } = this;
    const last = board.drawn.at(-1);
    if (!last || distance(last, point) * board.view.scale > 0.01) board.drawn.push(point);
    if (board.drawn.length === board.state.tool?.count) this.finish();
    board.repaint();
  }

  finish() {
    const { board } = this;
    if (board.drawn.length < (board.state.tool?.count || 2)) return;
    board.events.send({ kind: "drawn", points: board.drawn });
    board.drawn = [];
  }

  #down(/** @type {PointerEvent} */ event) {
    const { board } = this;
    if (event.button > 1) return;
    board.canvas.setPointerCapture(event.pointerId);
    this.#press = { start: pixelOf(event), last: pixelOf(event), hasMoved: false };
    const hit = event.button || board.state.tool ? null : this.#hit(event);
    if (hit && hit.shape.moves !== "not" && (hit.isCorner || hit.shape.moves === "up")) {
      board.drag = { hit, to: hit.at, hasMoved: false, isDropped: false };
      board.shapesAtStart = board.drawing.shapes ?? [];
    }
  }

  #move(/** @type {PointerEvent} */ event) {
    const [{ board }, press, pixel] = [this, this.#press, pixelOf(event)];
    if (press) press.hasMoved ||= distance(press.start, pixel) > SLACK;
    if (press?.hasMoved && board.drag && !board.drag.isDropped) {
      const { hit } = board.drag;
      Object.assign(board.drag, { to: inOrder(hit, this.#target(event, hit)), hasMoved: true });
      this.#preview(
        board.state.isSettled === true && board.events.socket.heard >= this.#sent.number,
      );
    } else if (press?.hasMoved) {
      board.pan(pixel[0] - press.last[0], pixel[1] - press.last[1]);
      press.last = pixel;
    } else if (board.state.tool) {
      board.cursor = this.#target(event, null);
    } else {
      board.hover = this.#hit(event);
    }
    const { hover, state } = board;
    const over =
      hover?.shape.moves === "up" ? "ns-resize" : hover?.isCorner ? "move" : hover ? "pointer" : "";
    board.canvas.style.cursor = state.tool ? "crosshair" : over;
    board.repaint();
  }

  #up(/** @type {PointerEvent} */ event) {
    const [{ board }, press] = [this, this.#press];
    const { drag } = board;
    this.#press = null;
    if (drag?.hasMoved && !drag.isDropped) {
      drag.isDropped = true;
      board.isFitted = false;
      this.#send("drop", drag);
      return;
    }
    if (!drag?.isDropped) board.drag = null;
    if (!press || press.hasMoved || event.button) return;
    if (board.state.tool) this.addPoint(this.#target(event, null));
    else this.#select(event);
  }

  #doubleClick(/** @type {MouseEvent} */ event) {
    const { board } = this;
    const hit = board.state.tool ? null : this.#hit(event);
    if (board.state.tool) this.finish();
    if (hit && !hit.isCorner) {
      board.events.send({
        kind: "insert",
        shape: hit.shape.key,
        index: hit.index,
        to: alongEdge(hit, board.view.grid),
      });
    }
  }

  #select(/** @type {PointerEvent} */ event) {
    const { events, drawing, view } = this.board;
    const [hit, point] = [this.#hit(event), view.point(pixelOf(event))];
    const soil = drawing.under?.findLast((mark) => mark.soil && contains(mark.rings, point))?.soil;
    const zone = drawing.shapes?.findLast(
      ({ closed, points }) => closed && contains([[...points, points[0]]], point),
    );
    if (hit)
      events.send({ kind: "select", shape: hit.shape.key, index: hit.isCorner ? hit.index : null });
    else if (zone && this.board.isOfThisPage(zone))
      events.send({ kind: "select", shape: zone.key });
    else if (soil) events.send({ kind: "soil", soil });
    else events.send({ kind: "escape" });
  }

  /** The chosen shape comes first, and then those of the page that is open. @param {MouseEvent} event */
  #hit(event) {
    const { board } = this;
    const [point, reach, chosen] = [
      board.view.point(pixelOf(event)),
      REACH / board.view.scale,
      board.chosen,
    ];
    const rank = (/** @type {import("./types.js").Shape} */ shape) =>
      shape === chosen ? 0 : board.isOfThisPage(shape) ? 1 : 2;
    const shapes = board.state.isBroken
      ? []
      : (board.drawing.shapes ?? []).toSorted((a, b) => rank(a) - rank(b));
    return nearestCorner(shapes, point, reach) ?? nearestEdge(shapes, point, reach);
  }

  /** Where the pointer puts a point: on a corner, on an edge, or on the grid. */
  #target(/** @type {MouseEvent} */ event, /** @type {Hit | null} */ dragged) {
    const { view, drawing, state, drawn, shapesAtStart } = this.board;
    const [point, reach] = [view.point(pixelOf(event)), SNAP / view.scale];
    const snaps =
      /** @type {HTMLInputElement} */ (byId("snap")).checked && !event.altKey && !state.tool?.free;
    const grid = snaps ? view.grid : view.step(0.3, [1, 10]);
    if (dragged?.shape.moves === "up") return tidy([dragged.at[0], onGrid(point, grid)[1]]);
    const isOnGround = dragged
      ? dragged.shape.moves === "along the ground"
      : drawn.length < (state.tool?.onGround ?? 0);
    const built = (drawing.under ?? []).flatMap((mark) =>
      mark.soil ? mark.rings.map(lineOf) : [],
    );
    const others = isOnGround
      ? [lineOf(drawing.ground ?? [])]
      : dragged
        ? shapesAtStart
        : [...(drawing.shapes ?? []), ...built];
    const isOwn = (/** @type {Point} */ corner) =>
      dragged !== null && distance(corner, dragged.at) < 1.5e-3;
    // A surveyed line has a corner every few pixels, and a point that snapped to them would cross it.
    const sparse = others.filter(({ points }) => !dragged || points.length < 60);
    const corner = snaps ? nearestCorner(sparse, point, reach) : null;
    if (corner && (isOwn(corner.at) || corner.shape !== dragged?.shape)) return corner.at;
    if (isOnGround) return onGround(drawing.ground ?? [], point, grid);
    const edge = snaps ? nearestEdge(sparse, point, reach) : null;
    return edge && !edgeOf(edge.shape, edge.index).some(isOwn)
      ? alongEdge(edge, grid)
      : onGrid(point, grid);
  }

  /** @param {boolean} isAnswered whether the last position has its factor */
  #preview(isAnswered) {
    const { drag } = this.board;
    clearTimeout(this.#timer);
    if (!drag?.hasMoved || drag.isDropped || String(drag.to) === this.#sent.to) return;
    const wait = this.#sent.time + PATIENCE - performance.now();
    if (isAnswered || (wait <= 0 && this.board.events.socket.heard >= this.#sent.number))
      this.#send("drag", drag);
    else this.#timer = setTimeout(() => this.#preview(false), Math.max(wait, 20));
  }

  /** @param {string} kind @param {import("./types.js").Drag} drag */
  #send(kind, drag, rests = false) {
    const { hit, to } = drag;
    const number = this.board.events.send({
      kind,
      shape: hit.shape.key,
      index: hit.index,
      to,
      rests,
    });
    clearTimeout(this.#resting);
    if (kind === "drag" && !rests) {
      this.#resting = setTimeout(
        () => this.board.drag === drag && this.#send(kind, drag, String(drag.to) === String(to)),
        REST,
      );
    }
    this.#sent = { number, to: kind === "drag" ? String(to) : "", time: performance.now() };
  }
}

/** @param {MouseEvent} event @returns {Point} */
function pixelOf(event) {
  const { left, top } = /** @type {Element} */ (event.currentTarget).getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}
