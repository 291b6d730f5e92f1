// A place to drop or choose files.

import { button, element, fill, hint } from "./dom.js";

// Copies, so that saving a file again does not change what was read. A folder has none.
export async function copies(files) {
  const copy = async (file) => new File([await file.arrayBuffer()], file.name);
  const tried = await Promise.allSettled([...files].map(copy));
  return tried.map(({ value }) => value).filter(Boolean);
}

// `onfiles` gets a list, which is empty when they are removed. `show` takes the names to show.
export function dropZone(id, title, about, onfiles, { multiple = false } = {}) {
  const box = element("input", {
    type: "file",
    id,
    multiple,
    class: "unseen",
    onchange: () => take(box.files),
  });
  const [chosen, fault] = [element("p", { class: "chosen" }), element("p", { class: "error" })];
  const hover = (event) => {
    event.preventDefault();
    node.classList.toggle("over", event.type === "dragover");
  };
  const ondrop = (event) => {
    hover(event);
    event.stopPropagation();
    take(event.dataTransfer.files);
  };
  const remove = () => {
    box.focus();
    onfiles([]);
  };
  const removing = button("Remove", remove, "small");
  function show(names) {
    node.classList.toggle("filled", Boolean(names));
    if (chosen.firstChild?.textContent !== names) fill(chosen, names && [names, " ", removing]);
  }
  async function take(given) {
    const [count, files] = [given.length, await copies(given)];
    box.value = "";
    fill(fault, files.length < count && "Not all of that can be read as a file.");
    if (files.length) onfiles(files);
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
    fault,
  );
  return { node, show };
}
