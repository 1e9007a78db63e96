/** Files that are chosen or dropped go to the server's folder, and are then opened. */

import { byId } from "./dom.js";

/**
 * @param {import("./events.js").Events} events
 * @param {() => string} study the open one, beside which a file is put
 */
export function takeFiles(events, study) {
  /** Of several files, the study is opened, and the others are those that it names. */
  async function upload(/** @type {File[]} */ files) {
    const names = [];
    for (const file of files) {
      const query = new URLSearchParams({ name: file.name, beside: study() });
      try {
        const reply = await (
          await fetch(`/upload?${query}`, { method: "POST", body: file })
        ).json();
        if (reply.error) events.send({ kind: "notice", text: reply.error });
        else names.push(reply.name);
      } catch {
        events.send({ kind: "notice", text: `${file.name} could not be read. Is it a folder?` });
      }
    }
    if (names.length === files.length)
      events.send({ kind: "uploaded", names, wanted: files.map((file) => file.name) });
  }

  const chooser = /** @type {HTMLInputElement} */ (byId("chooser"));
  chooser.addEventListener("change", async () => {
    if (chooser.files?.length) await upload([...chooser.files]);
    chooser.value = "";
  });
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    byId("dropping").hidden = false;
  });
  addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) byId("dropping").hidden = true;
  });
  addEventListener("drop", (event) => {
    byId("dropping").hidden = true;
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    upload([...event.dataTransfer.files]);
  });
}
