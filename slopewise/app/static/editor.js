/** Colours and numbers the lines of the study's text, in a copy that lies under the text area. */

const TOKEN =
  /("(?:[^"\\]|\\.)*"?|'[^']*'?)|(#.*)|(^\s*\[\[?[A-Za-z][^\]]*\]\]?)|((?<![\w.-])-?\d[\d_.]*(?:e[+-]?\d+)?)/g;
const CLASSES = ["string", "comment", "header", "number"];

/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

export function colourEditor() {
  const area = document.querySelector(".editor textarea");
  const copy = area?.previousElementSibling;
  if (!(area instanceof HTMLTextAreaElement) || !copy) return;
  const faults = (area.dataset.faults ?? "").split(" ").map(Number);
  const lines = area.value.split("\n");
  while (copy.children.length > lines.length) copy.lastElementChild?.remove();
  lines.forEach((text, index) => {
    const line = copy.children[index] ?? copy.appendChild(document.createElement("div"));
    if (shown.get(line) !== text) line.replaceChildren(...tokens(text));
    shown.set(line, text);
    line.classList.toggle("fault", faults.includes(index + 1));
  });
}

/** @param {string} text @returns {Generator<string | HTMLElement>} */
function* tokens(text) {
  let end = 0;
  for (const match of text.length < 2000 ? text.matchAll(TOKEN) : []) {
    const token = document.createElement("span");
    token.className = CLASSES[match.slice(1).findIndex(Boolean)];
    token.textContent = match[0];
    yield text.slice(end, match.index);
    yield token;
    end = match.index + match[0].length;
  }
  yield text.slice(end) || (end ? "" : " ");
}

document.addEventListener("input", colourEditor);
