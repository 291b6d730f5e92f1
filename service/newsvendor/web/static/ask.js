// Dialogs: a question with buttons, and a sheet that can be closed.

import { actions, button, element } from "./dom.js";

let nextId = 0;

// Gives the key of the label that was pressed, or undefined if the question was dismissed.
export function ask(question, labels) {
  const text = element("p", { id: `question-${nextId++}` }, question);
  const buttons = Object.entries(labels).map(([key, label]) =>
    button(label, () => dialog.close(key))
  );
  const dialog = element("dialog", { "aria-labelledby": text.id }, text, actions(buttons));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue || undefined);
    });
  });
}

// `mayClose` is asked first, however the sheet is closed.
export function openSheet(title, children, { mayClose = () => true, onclose } = {}) {
  const heading = element("h2", { id: `sheet-${nextId++}` }, title);
  const close = () => mayClose() && dialog.close();
  const dialog = element(
    "dialog",
    {
      class: "opened",
      "aria-labelledby": heading.id,
      oncancel: (event) => mayClose() || event.preventDefault(),
      onclose() {
        dialog.remove();
        onclose?.();
      },
    },
    element("div", { class: "title" }, heading, button("Close", close)),
    children,
  );
  document.body.append(dialog);
  dialog.showModal();
  return { close };
}
