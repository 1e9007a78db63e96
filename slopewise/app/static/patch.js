/**
 * Makes an element's children match the server's tree. Elements that stay keep their focus.
 * A string only ever becomes a text node.
 */

/** @typedef {[string, string, Record<string, any>, Record<string, string>, any[]]} Branch */
/** @typedef {string | Branch} Tree text, or a tag with its key, attributes, handlers and children */
/** @typedef {(element: Element) => boolean} IsHeld whether its value is newer than the server's */

const SVG = "http://www.w3.org/2000/svg";

/** @type {WeakMap<Node, {name: string, attributes: Record<string, any>, handlers: Record<string, string>}>} */
const known = new WeakMap();

/** The name of the server's handler of an event, if this element has one. */
export function handlerOf(/** @type {Node} */ element, /** @type {string} */ event) {
  return known.get(element)?.handlers[event];
}

/** @param {Element} parent @param {Tree[]} trees @param {IsHeld} isHeld */
export function patch(parent, trees, isHeld) {
  /** @type {Map<string, ChildNode[]>} */
  const spare = new Map();
  for (const child of parent.childNodes) {
    const name = known.get(child)?.name ?? "";
    spare.set(name, [...(spare.get(name) ?? []), child]);
  }
  const nodes = trees.map((tree) => spare.get(nameOf(tree))?.shift() ?? created(tree, parent));
  for (const node of [...spare.values()].flat()) node.remove();
  let next = parent.firstChild;
  nodes.forEach((node, index) => {
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
    const tree = trees[index];
    if (typeof tree !== "string") change(/** @type {HTMLElement} */ (node), tree, isHeld);
    else if (node.nodeValue !== tree) node.nodeValue = tree;
  });
}

/** An element with no key is known by its first class. */
function nameOf(/** @type {Tree} */ tree) {
  return typeof tree === "string" ? "" : `${tree[0]} ${tree[1] || tree[2].class?.split(" ")[0]}`;
}

/** @param {Tree} tree @param {Element} parent @returns {ChildNode} */
function created(tree, parent) {
  if (typeof tree === "string") return document.createTextNode(tree);
  const isDrawn = tree[0] === "svg" || parent.namespaceURI === SVG;
  return isDrawn ? document.createElementNS(SVG, tree[0]) : document.createElement(tree[0]);
}

/** @param {HTMLElement} element @param {Branch} tree @param {IsHeld} isHeld */
function change(element, tree, isHeld) {
  const [tag, , attributes, handlers, children] = tree;
  const old = known.get(element)?.attributes ?? {};
  const isControl = ["input", "select", "textarea"].includes(tag);
  known.set(element, { name: nameOf(tree), attributes, handlers });
  for (const name in old) if (!(name in attributes)) element.removeAttribute(name);
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "style") for (const key in value) element.style.setProperty(key, value[key]);
    else if (value !== old[name] && !(isControl && name === "value")) {
      element.setAttribute(name, value === true ? "" : value);
    }
  }
  if (!attributes["data-own"]) patch(element, children, isHeld);
  if (isControl && !isHeld(element)) {
    const control = /** @type {HTMLInputElement} */ (element);
    if (control.type === "checkbox") control.checked = Boolean(attributes.checked);
    else if (control.value !== (attributes.value ?? "")) control.value = attributes.value ?? "";
  }
}
