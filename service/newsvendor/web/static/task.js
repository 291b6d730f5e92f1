// A call that may take long: its progress, a way to stop it, and its refusal.

import { call, FILE_TYPES } from "./api.js";
import { button, download, element, fill } from "./dom.js";

export class Task {
  node = element("div", { class: "task" });
  #running;
  #endsWithPage;

  constructor({ endsWithPage = false } = {}) {
    this.#endsWithPage = endsWithPage;
  }

  refuse(...why) {
    fill(this.node, element("p", { class: "warning", role: "alert" }, why));
  }

  cancel() {
    this.#running?.abort();
    this.#running = undefined;
    fill(this.node);
  }

  get isRunning() {
    return Boolean(this.#running);
  }

  // Gives undefined if there is no answer. A refusal is shown in the words of `word`, with a button
  // for `retry`; or `explain` deals with it.
  async run(title, path, body, { accept, word = String, retry, explain } = {}) {
    explain ??= ({ message }) => [word(message), " ", retry && button("Try again", retry, "small")];
    this.cancel();
    const running = (this.#running = new AbortController());
    const bar = element("progress", { "aria-label": title });
    const elapsed = element("span", { class: "unit" });
    const started = Date.now();
    const clock = setInterval(() => {
      elapsed.textContent = `${Math.round((Date.now() - started) / 1000)} s`;
      if (this.#endsWithPage && !this.node.isConnected) running.abort();
    }, 1000);
    // Once all is sent, there is no telling how far the service has got.
    const onupload = (share) => (share < 1 ? (bar.value = share) : bar.removeAttribute("value"));
    const stop = button("Cancel", () => running.abort());
    fill(
      this.node,
      element(
        "div",
        { class: "progress" },
        element("span", { role: "status" }, `${title}…`),
        bar,
        elapsed,
        stop,
      ),
    );
    const outcome = await call(path, body, { accept, signal: running.signal, onupload }).catch((
      error,
    ) => error);
    clearInterval(clock);
    if (this.#running !== running) return undefined;
    this.#running = undefined;
    const failed = outcome instanceof Error;
    if (failed) this.refuse(explain(outcome));
    else fill(this.node);
    return failed ? undefined : outcome;
  }

  // Gives whether the file was saved. Its name's ending picks the format.
  async save(name, path, body, failing) {
    const file = await this.run("Preparing the file", path, body, {
      ...failing,
      accept: FILE_TYPES[name.split(".").pop()],
    });
    if (file) download(file, name);
    return Boolean(file);
  }
}
