/**
 * What the server sends the canvas. slopewise/app/drawing makes it.
 *
 * @typedef {[number, number]} Point
 *
 * @typedef {object} Shape a part of the study that can be dragged
 * @property {string} key
 * @property {string} label
 * @property {Point[]} points
 * @property {boolean} closed
 * @property {boolean} listed whether points can be added and removed
 * @property {"freely" | "up" | "along the ground" | "not"} moves
 * @property {boolean} welded whether its corners move with those of its neighbours
 * @property {boolean} [ordered] whether it runs from side to side, and may not turn back
 *
 * @typedef {{kind: string} & Record<string, any>} Mark
 * @typedef {{under?: Mark[], over?: Mark[]}} Layer
 * @typedef {Layer & {shapes?: Shape[], ground?: Point[], unit?: string}} Drawing
 * @typedef {{count: number, onGround: number, closed: boolean, free?: boolean}} Tool
 *
 * @typedef {object} State
 * @property {string} [selected] the path of a key
 * @property {number | null} [point]
 * @property {Tool | null} [tool]
 * @property {string} [toolName]
 * @property {boolean} [isDrawn] whether the drawing is of the study as it now stands
 * @property {boolean} [isSettled] whether the slide is too
 * @property {boolean} [isBroken] whether the text cannot be read at all
 * @property {string[]} [faults] the paths of errors
 * @property {Point[]} [spots] the places that problems name
 * @property {{address: string, placement: number[]} | null} [picture]
 *
 * @typedef {{shape: Shape, index: number, at: Point, isCorner: boolean}} Hit
 * @typedef {{hit: Hit, to: Point, hasMoved: boolean, isDropped: boolean}} Drag
 */

export {};
