// A place to drop or choose a file.

import { button, element, fill, hint } from "./dom.js";

// `onfile` gets the file, or undefined when it is removed. `show` does not call it.
export function dropZone(id, title, about, onfile) {
  const box = element("input", {
    type: "file",
    id,
    class: "unseen",
    onchange: () => take(box.files[0]),
  });
  const chosen = element("p", { class: "chosen" });
  const hover = (event) => {
    event.preventDefault();
    node.classList.toggle("over", event.type === "dragover");
  };
  const ondrop = (event) => {
    hover(event);
    take(event.dataTransfer.files[0]);
  };
  const remove = () => {
    show(undefined);
    box.focus();
    onfile(undefined);
  };
  function show(file) {
    node.classList.toggle("filled", Boolean(file));
    fill(chosen, file && [file.name, " ", button("Remove", remove, "small")]);
  }
  async function take(given) {
    if (!given) return;
    // A copy, so that saving the file again does not change what was read.
    const content = await given.arrayBuffer().catch(() => undefined);
    box.value = "";
    if (!content) return fill(chosen, "That cannot be read as a file.");
    const file = new File([content], given.name);
    show(file);
    onfile(file);
  }
  const prompt = element(
    "label",
    { for: id },
    title,
    element("span", { class: "choose" }, "Choose a file"),
  );
  const node = element(
    "div",
    { class: "drop", ondragover: hover, ondragleave: hover, ondrop },
    box,
    prompt,
    hint(about),
    chosen,
  );
  return { node, show };
}
