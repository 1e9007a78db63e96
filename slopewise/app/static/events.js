/** Sends what the user does in the page, and keeps what they are typing from being overwritten. */

import { byId, isTypedIn } from "./dom.js";
import { handlerOf } from "./patch.js";

const PAUSE = 250; // ms after a keystroke, before it is sent
/** @type {Record<string, string>} */
const SHORTCUTS = { z: "undo", Z: "redo", y: "redo", s: "save", Enter: "run" };

export class Events {
  /** @type {Element | null} the field whose text is still the user's own */
  #typing = null;
  /** @type {(() => void) | null} */
  #unsent = null;
  #timer = 0;
  /** @type {Map<Element, number>} each changed control, and the message that said so */
  #awaited = new Map();

  /** @param {import("./socket.js").Socket} socket */
  constructor(socket) {
    this.socket = socket;
    document.addEventListener("click", (event) => this.#click(event));
    document.addEventListener("input", ({ target }) => isTypedIn(target) && this.#type(target));
    document.addEventListener("change", ({ target }) =>
      this.#change(/** @type {HTMLInputElement} */ (target)),
    );
    document.addEventListener("paste", (event) => this.#paste(event));
    document.addEventListener("keydown", (event) => this.#key(event));
    document.addEventListener(
      "focusin",
      ({ target }) => target instanceof Element && this.#tell(target, "focus"),
    );
    document.addEventListener("focusout", () => this.#finishTyping());
    addEventListener("pagehide", () => this.#finishTyping());
    byId("dialog").addEventListener("cancel", (event) => {
      event.preventDefault();
      this.send({ kind: "escape" });
    });
  }

  /** Whatever has been typed goes first. @param {object} message */
  send(message) {
    this.#flush();
    return this.socket.send(message);
  }

  isHeld(/** @type {Element} */ element) {
    return element === this.#typing || this.#awaited.has(element);
  }

  /** Forget the controls whose changes the server has heard, and say whether there were any. */
  release() {
    const heard = [...this.#awaited].filter(([, number]) => number <= this.socket.heard);
    for (const [element] of heard) this.#awaited.delete(element);
    return heard.length > 0;
  }

  /** @param {Element} element @param {string} event @param {unknown} [value] */
  #tell(element, event, value) {
    const handler = handlerOf(element, event);
    if (!handler) return false;
    const number = this.send({ kind: "event", handler, value });
    if (value !== undefined) this.#awaited.set(element, number);
    return true;
  }

  #flush() {
    const unsent = this.#unsent;
    this.#unsent = null;
    clearTimeout(this.#timer);
    unsent?.();
  }

  /** The field may now be given the server's form of its text. */
  #finishTyping() {
    this.#flush();
    this.#typing = null;
  }

  #type(/** @type {HTMLInputElement | HTMLTextAreaElement} */ field) {
    this.#typing = field;
    if (!handlerOf(field, "input")) return;
    this.#unsent = () => this.#tell(field, "input", field.value);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#flush(), PAUSE);
    document.body.setAttribute("aria-busy", "true");
  }

  #change(/** @type {HTMLInputElement} */ control) {
    if (
      this.#tell(control, "change", control.type === "checkbox" ? control.checked : control.value)
    ) {
      this.#typing = null;
    }
  }

  #click(/** @type {MouseEvent} */ event) {
    const button = event.target instanceof Element ? event.target.closest("button") : null;
    if (!button) return;
    this.#finishTyping();
    this.#tell(button, "click");
    if (button.dataset.copy) navigator.clipboard.writeText(button.dataset.copy);
    if (button.dataset.choose) {
      byId("chooser").setAttribute("accept", button.dataset.choose);
      byId("chooser").click();
    }
  }

  /** A block of cells goes to its table. A column that is pasted into one line stays a list. */
  #paste(/** @type {ClipboardEvent} */ event) {
    const [field, text] = [event.target, event.clipboardData?.getData("text/plain") ?? ""];
    if (!(field instanceof HTMLInputElement) || !/[\t\n;]/.test(text.trim())) return;
    event.preventDefault();
    if (this.#tell(field, "paste", text)) {
      this.#typing = null;
    } else {
      const cells = text.trim().split(/\s*[\t\n;]\s*/);
      field.setRangeText(
        cells.join("; "),
        field.selectionStart ?? 0,
        field.selectionEnd ?? 0,
        "end",
      );
      this.#type(field);
    }
  }

  #key(/** @type {KeyboardEvent} */ event) {
    const { target, key } = event;
    const dialog = /** @type {HTMLDialogElement} */ (byId("dialog"));
    const command =
      SHORTCUTS[key.length > 1 ? key : event.shiftKey ? key.toUpperCase() : key.toLowerCase()];
    if ((event.ctrlKey || event.metaKey) && command && !dialog.open) {
      event.preventDefault();
      if (target instanceof HTMLInputElement && target === this.#typing) this.#change(target);
      this.#finishTyping();
      this.send({ kind: command });
    } else if (target instanceof HTMLInputElement && target.closest("td")) {
      stepThroughTable(target, event);
    } else if (key === "Enter" && dialog.open && isTypedIn(target)) {
      /** @type {HTMLElement | null} */ (dialog.querySelector(".primary"))?.click();
    } else if (
      key === "Escape" &&
      !dialog.open &&
      !isTypedIn(target) &&
      target !== byId("canvas")
    ) {
      if (!document.querySelector(":popover-open")) this.send({ kind: "escape" });
    }
  }
}

/** Enter and the arrows move up and down a column, as in a spreadsheet. */
function stepThroughTable(
  /** @type {HTMLInputElement} */ field,
  /** @type {KeyboardEvent} */ event,
) {
  const [cell, row] = [field.closest("td"), field.closest("tr")];
  if (!cell || !row || !["Enter", "ArrowDown", "ArrowUp"].includes(event.key)) return;
  const other = event.key === "ArrowUp" ? row.previousElementSibling : row.nextElementSibling;
  const next = other?.children[cell.cellIndex].querySelector("input");
  if (next) {
    event.preventDefault();
    next.focus();
    next.select();
  }
}
