/** The connection to the server. Each message is numbered, and each update says which it has heard. */

import { byId } from "./dom.js";

/** @typedef {{heard: number, parts: Record<string, any>, focus: string, busy: boolean}} Update */

const RETRY = 1500; // ms

export class Socket {
  sent = 0;
  heard = 0;
  /** @type {WebSocket | null} */
  #socket = null;

  /**
   * @param {(update: Update) => void} listen
   * @param {() => object} greeting says where the tab is, whenever it connects
   */
  constructor(listen, greeting) {
    this.listen = listen;
    this.greeting = greeting;
    this.#connect();
  }

  /** @param {object} message @returns {number} its number */
  send(message) {
    if (this.#socket?.readyState !== WebSocket.OPEN) return this.sent;
    this.#socket.send(JSON.stringify({ ...message, number: ++this.sent }));
    document.body.setAttribute("aria-busy", "true");
    return this.sent;
  }

  #connect() {
    this.#socket = new WebSocket(`ws://${location.host}/socket`);
    this.#socket.onopen = () => {
      this.#setOffline(false);
      this.send(this.greeting());
    };
    this.#socket.onmessage = ({ data }) => {
      /** @type {Update} */
      const update = JSON.parse(data);
      this.heard = update.heard;
      this.listen(update);
      document.body.setAttribute("aria-busy", String(update.busy || this.heard < this.sent));
    };
    this.#socket.onclose = () => {
      this.#setOffline(true);
      setTimeout(() => this.#connect(), RETRY);
    };
  }

  /** Nothing can be typed that would not be kept. */
  #setOffline(/** @type {boolean} */ isOffline) {
    byId("offline").hidden = !isOffline;
    for (const id of ["start", "work", "dialog"]) byId(id).inert = isOffline;
  }
}
