/** Joins the socket to the page. The server decides what the page holds, and the canvas draws. */

import { Board } from "./canvas/board.js";
import { byId } from "./dom.js";
import { colourEditor } from "./editor.js";
import { Events } from "./events.js";
import { takeFiles } from "./files.js";
import { patch } from "./patch.js";
import { Socket } from "./socket.js";

const OF_THE_CANVAS = ["drawing", "slide", "layer", "canvas"];

/** @type {Record<string, string>} */
let place = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
/** @type {Record<string, any>} */
const regions = {};

const socket = new Socket(update, () => ({ kind: "place", place }));
const events = new Events(socket);
const board = new Board(/** @type {HTMLCanvasElement} */ (byId("canvas")), events);

/** @param {import("./socket.js").Update} news */
function update({ parts, focus }) {
  const wasInPanel = byId("panel").contains(document.activeElement);
  if (parts.place) goTo(parts.place);
  const changed = Object.keys(parts).filter(
    (name) => name !== "place" && !OF_THE_CANVAS.includes(name),
  );
  for (const name of changed) regions[name] = parts[name];
  // A value that was held back while it was being typed may now be shown.
  for (const name of new Set([...changed, ...(events.release() ? ["panel", "dialog"] : [])])) {
    patch(byId(name), regions[name] ?? [], (element) => events.isHeld(element));
  }
  const dialog = /** @type {HTMLDialogElement} */ (byId("dialog"));
  if (dialog.firstChild && !dialog.open) dialog.showModal();
  if (!dialog.firstChild && dialog.open) dialog.close();
  colourEditor();
  board.update(parts);
  if (focus) bringIntoView(focus);
  else if (wasInPanel && document.activeElement === document.body) byId("panel").focus();
  else if (parts.canvas && parts.panel) reveal();
}

/** @param {Record<string, string>} next */
function goTo(next) {
  const isOther = next.study !== place.study;
  const address = next.study ? `/#${new URLSearchParams(next)}` : "/";
  if (isOther) history.pushState(null, "", address);
  else history.replaceState(null, "", address);
  if (isOther) board.reset();
  place = next;
  byId("start").hidden = Boolean(next.study);
  byId("work").hidden = !next.study;
  byId("work").dataset.page = next.page ?? "";
  (next.study ? byId("stage") : document.body).append(byId("notice"));
  document.title = next.study ? `${next.study} · slopewise` : "slopewise";
}

/** Give the keyboard to a key's field, or else to that of the nearest table that holds it. */
function bringIntoView(/** @type {string} */ path) {
  for (const keys = path.split("."); keys.length; keys.pop()) {
    const holder = document.querySelector(`[data-path="${CSS.escape(keys.join("."))}"]`);
    const control =
      holder?.querySelector("input, textarea, canvas") ?? holder?.querySelector("select, button");
    if (holder && control instanceof HTMLElement) {
      control.focus();
      if (path !== "canvas") holder.scrollIntoView({ block: "nearest" });
      return;
    }
  }
}

/** Scroll to what was selected on the canvas. */
function reveal() {
  if (document.activeElement !== byId("canvas")) return;
  const panel = byId("panel");
  (panel.querySelector("tr.chosen") ?? panel.querySelector(".card.open > .head"))?.scrollIntoView({
    block: "nearest",
  });
}

addEventListener("popstate", () => {
  place = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  board.reset();
  events.send({ kind: "place", place });
});
takeFiles(events, () => place.study ?? "");
