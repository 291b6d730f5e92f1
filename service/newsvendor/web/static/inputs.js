// The box for one value of a schema.

import { button, element, fill, isAbsent } from "./dom.js";
import { label, plain, splitUnit } from "./labels.js";
import { notationOf, shown } from "./notations.js";

const MOST_FAULTS = 10;
const editors = new WeakMap();
let nextId = 0;

function boxOf(schema, notation, isRequired) {
  const { placeholder } = notation;
  if (placeholder) return element("textarea", { rows: 2, placeholder });
  const options = schema.type === "boolean" ? ["yes", "no"] : schema.enum;
  if (options) {
    const blank = isAbsent(schema.default)
      ? "Not set"
      : `${label(shown(schema.default))} (default)`;
    const choices = options.map((option) => element("option", { value: option }, label(option)));
    return element("select", {}, !isRequired && element("option", { value: "" }, blank), choices);
  }
  return element("input", {
    type: schema.format === "date" ? "date" : "text",
    inputmode: (schema.minimum >= 0 || schema.exclusiveMinimum >= 0) && "decimal",
    placeholder: schema.default,
  });
}

export class Editor {
  // What was last written, which need not be read again.
  #written = {};
  #note;

  // `items` is the schema of a list's entries.
  constructor(name, schema, value, isRequired, items) {
    const id = `field-${nextId++}`;
    this.schema = schema;
    this.notation = notationOf(schema, items);
    this.box = Object.assign(boxOf(schema, this.notation, isRequired), { id, name });
    this.box.setAttribute("aria-describedby", `${id}-error`);
    this.error = element("p", { id: `${id}-error`, class: "error", hidden: true });
    editors.set(this.box, this);
    if (!isAbsent(value)) this.write(value);
  }

  // Text stands as it is, and is read like any that was typed.
  write(value) {
    const { box, notation } = this;
    const text = typeof value === "string" ? value : isAbsent(value) ? "" : notation.write(value);
    if (box.options && ![...box.options].some((option) => option.value === text)) {
      box.append(element("option", { value: text }, text));
    }
    box.value = text;
    this.#written = typeof value === "string" ? {} : { text, value };
  }

  // What is not plain stays text until it is settled.
  read() {
    return this.box.value.trim() ? this.#understood() ?? this.box.value : undefined;
  }

  #understood() {
    const text = this.box.value;
    return text === this.#written.text ? this.#written.value : this.notation.plain(text.trim());
  }

  // Writes the text again as the service understands it. Gives whether it could.
  async settle(context) {
    const { box, notation } = this;
    const text = box.value;
    const isPlain = this.#understood() !== undefined && !(context.isPasted && notation.read);
    if (!text.trim() || isPlain) return true;
    try {
      const { value, notes = [] } = await notation.read(text, context);
      if (box.value === text) this.write(value);
      if (notes.some(Boolean)) this.#tell(notes, context.undo);
      return true;
    } catch ({ message }) {
      this.refuse(message);
      return false;
    }
  }

  // Several cells take the place of a list or a map.
  async paste(text) {
    clearErrors(this.box.parentNode);
    if (this.box.tagName !== "TEXTAREA") {
      return this.refuse("This takes one value, and several cells were copied.");
    }
    const context = { isPasted: true, answers: {}, undo: this.replace(text) };
    const settle = async (more) => {
      await this.settle({ ...context, ...more });
      this.#announce();
    };
    const keep = () => {
      this.write(text);
      this.#tell([], context.undo);
      settle();
    };
    await settle({ keep });
  }

  // Says so, and gives the button that brings the old value back.
  replace(value, note) {
    const before = this.read();
    const put = (one, ...told) => {
      this.write(one);
      this.#tell(...told);
      this.#announce();
    };
    const undo = before !== undefined && button("Undo", () => {
      put(before, []);
      this.box.focus();
    }, "small");
    put(value, [note], undo);
    unfold(this.box);
    return undo;
  }

  #announce() {
    this.box.dispatchEvent(new Event("input", { bubbles: true }));
  }

  #tell(notes, undo) {
    this.#note ??= element("p", { class: "hint", role: "status" });
    this.error.after(this.#note);
    const told = [undo && "The paste replaced what was here.", undo, ...notes].filter(Boolean);
    fill(this.#note, told.map((part) => [part, " "]));
  }

  refuse(message) {
    markError(this, message);
  }
}

function unfold(node) {
  const fold = node.parentElement?.closest("details");
  if (!fold) return;
  fold.open = true;
  unfold(fold);
}

export function markError({ error, box }, message) {
  Object.assign(error, { hidden: false, textContent: `${error.textContent} ${message}`.trim() });
  box?.setAttribute("aria-invalid", "true");
  unfold(error);
}

export function clearErrors(form) {
  for (const error of form.querySelectorAll(".error")) {
    Object.assign(error, { hidden: true, textContent: "" });
  }
  for (const box of form.querySelectorAll("[aria-invalid]")) box.removeAttribute("aria-invalid");
}

// Gives whether every box of a form can be read. The first that cannot gets the focus.
export async function settleAll(form) {
  const [context, faulty] = [{ answers: {} }, []];
  for (const box of form.querySelectorAll("input, select, textarea")) {
    if (faulty.length === MOST_FAULTS) break;
    if (editors.has(box) && !(await editors.get(box).settle(context))) faulty.push(box);
  }
  faulty[0]?.focus();
  return !faulty.length;
}

export function input(name, schema, value, isRequired, items) {
  const editor = new Editor(name, schema, value, isRequired, items);
  const { box, error } = editor;
  const { unit, hint } = splitUnit(schema.description);
  box.setAttribute("aria-describedby", `${error.id} ${box.id}-hint`);
  const node = element(
    "div",
    { class: box.tagName === "INPUT" ? "field" : "field wide" },
    element(
      "label",
      { for: box.id },
      schema.label ?? label(name),
      " ",
      unit && element("span", { class: "unit" }, unit.replace("money per", "per")),
    ),
    element(
      "div",
      {},
      box,
      error,
      element("p", { id: `${box.id}-hint`, class: "hint" }, plain(hint)),
    ),
  );
  return { node, box, editor, read: () => editor.read(), find: () => editor };
}
