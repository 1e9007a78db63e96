/** The marks of work in hand: the selection, a drag, a line that is being drawn, and problems. */

import { distance } from "./geometry.js";

/** @typedef {import("./types.js").Point} Point */
/** @typedef {import("./types.js").Shape} Shape */
/** @typedef {import("./types.js").Mark} Mark */
/** @typedef {import("./board.js").Board} Board */

const [ACCENT, FAULT] = ["#0b62a4", "#c2410c"];

/** Whether either path is the other, or leads to it. @param {string} a @param {string} b */
export function areOfOneThing(a, b) {
  return `${a}.`.startsWith(`${b}.`) || `${b}.`.startsWith(`${a}.`);
}

/** @param {Board} board @returns {Mark[]} */
export function handlesOf(board) {
  const { state, drag, hover } = board;
  const [shapes, chosen] = [board.drawing.shapes ?? [], board.chosen];
  const faulty = shapes.filter(({ key }) =>
    state.faults?.some((path) => /\.\w/.test(path) && areOfOneThing(path, key)),
  );
  const marks = faulty.map((shape) => ({ ...outline(shape, FAULT, 2.5), dash: [7, 4] }));
  /** @type {Mark[]} */
  const spots = [
    {
      kind: "dots",
      points: state.spots ?? [],
      radius: 11,
      stroke: FAULT,
      fill: "#c2410c22",
      width: 2,
    },
  ];
  if (state.tool) return [...marks, ...sketch(board)];
  if (drag?.hasMoved) return [...marks, ...spots, ...rubberBand(board, drag)];
  const idle = shapes.filter((shape) => shape.moves !== "not" && board.isOfThisPage(shape));
  return [
    ...marks,
    ...spots,
    ...idle.map((shape) => corners(shape.points, "#5b6672", 2.8)),
    ...(hover && hover.shape !== chosen ? [outline(hover.shape, "#0b62a488", 3)] : []),
    ...(chosen ? [outline(chosen, ACCENT, 2.2), corners(chosen.points, ACCENT, 4)] : []),
    ...(hover?.isCorner ? [corners([hover.at], ACCENT, 6)] : []),
    ...(board.chosenPoint ? pointer(board.chosenPoint) : []),
  ];
}

/** The edges that end at the dragged corner follow the pointer, ahead of the server's drawing. */
function rubberBand(
  /** @type {Board} */ board,
  /** @type {import("./types.js").Drag} */ { hit, to },
) {
  const { shape, index } = hit;
  if (shape.moves === "up") {
    const level = shape.points.map(([x]) => /** @type {Point} */ ([x, to[1]]));
    return [{ kind: "line", points: level, stroke: ACCENT, width: 2.2 }, ...pointer(to)];
  }
  const edges = [];
  for (const each of shape.welded ? board.shapesAtStart.filter(({ welded }) => welded) : [shape]) {
    // A parameter may have moved its other corners too.
    const now = board.drawing.shapes?.find(({ key }) => key === each.key);
    const { points, closed } = now?.points.length === each.points.length ? now : each;
    for (const [own, corner] of each.points.entries()) {
      if (each === shape ? own !== index : distance(corner, hit.at) > 1.5e-3) continue;
      const beside = [
        points[own - 1] ?? (closed && points.at(-1)),
        points[own + 1] ?? (closed && points[0]),
      ];
      edges.push({
        kind: "line",
        points: [beside[0], to, beside[1]].filter(Boolean),
        stroke: ACCENT,
        width: 1.6,
        alpha: 0.7,
      });
    }
  }
  return [...edges, ...pointer(to)];
}

/** @param {Board} board @returns {Mark[]} */
function sketch({ drawn, cursor, state }) {
  const points = cursor ? [...drawn, cursor] : drawn;
  const line = { kind: "line", points, stroke: ACCENT, width: 2.2 };
  const fill = state.tool?.closed
    ? [{ kind: "area", rings: [points], fill: ACCENT, alpha: 0.12 }]
    : [];
  return [...fill, line, corners(drawn, ACCENT, 4), ...(cursor ? pointer(cursor) : [])];
}

/** @param {Shape} shape @param {string} stroke @param {number} width @returns {Mark} */
function outline({ points, closed }, stroke, width) {
  return { kind: "line", points: closed ? [...points, points[0]] : points, stroke, width };
}

/** @param {Point[]} points @param {string} stroke @param {number} radius @returns {Mark} */
function corners(points, stroke, radius) {
  return {
    kind: "dots",
    points,
    stroke,
    radius,
    width: radius > 3 ? 1.8 : 1,
    apart: points.length > 60 ? 14 : 0,
  };
}

/** @param {Point} point @returns {Mark[]} */
function pointer(point) {
  const text = point.map((each) => Number(each.toFixed(3))).join(", ");
  return [
    { kind: "dots", points: [point], stroke: "#fff", fill: ACCENT, radius: 6, width: 2 },
    { kind: "label", points: [point], text, fill: ACCENT, shift: [0, -18], bold: true },
  ];
}
