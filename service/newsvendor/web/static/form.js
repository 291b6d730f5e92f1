// Forms from JSON Schema. A control has a node, reads its value, and finds the place for an error.

import { severalCells } from "./cells.js";
import { element, hint } from "./dom.js";
import { input, markError } from "./inputs.js";
import { isPosition, label, plain } from "./labels.js";
import { Paste } from "./paste.js";
import { Rows } from "./rows.js";

export const MEND = "There is no answer yet. Mend the fields marked in red.";

// Columns that are pasted into one list may give the lists beside it, such as sales and dates.
async function pasteAmong(editors, editor, text) {
  const targets = editors.flatMap((one) => {
    const [{ entry, named }, { name }] = [one.notation, one.box];
    return entry ?? named ? { name, path: [name], cell: entry ?? named, isNamed: !entry, one } : [];
  });
  const lines = text.trim().split("\n");
  const isTable = lines.length > 1 && lines[0].includes("\t");
  if (!isTable || !editor.notation.entry) return editor.paste(text);
  function put(columns, note) {
    for (const { target, values, cells, faults } of columns) {
      const own = columns.filter((column) => column.target === target);
      const value = target.isNamed
        ? Object.fromEntries(own.map((column) => [column.header, column.values]))
        : faults.length
        ? cells.join("\n")
        : values;
      target.one.replace(value, columns.at(-1).target === target && note);
    }
  }
  const first = targets.find(({ one }) => one === editor);
  const paste = new Paste(text, targets, first);
  await paste.look();
  if (paste.isSettledWith(first)) await paste.apply(put);
  else paste.ask({ "Use these columns": put });
}

export class Forms {
  constructor(schemas) {
    this.schemas = schemas;
  }

  resolve(schema) {
    if (schema.$ref) {
      const { $ref, ...own } = schema;
      return { ...this.schemas[$ref.split("/").pop()], ...own };
    }
    if (!schema.anyOf) return schema;
    const { anyOf, ...own } = schema;
    return { ...this.resolve(anyOf[0]), ...own };
  }

  control(name, given, value, isRequired) {
    const schema = this.resolve(given);
    const items = schema.items && this.resolve(schema.items);
    if (schema.oneOf) return group(name, schema, this.union(schema, value, isRequired));
    if (schema.properties) return group(name, schema, this.object(schema, value ?? {}));
    if (items?.properties || items?.oneOf) {
      return group(name, schema, new Rows(this, items, value ?? []));
    }
    return input(name, schema, value, isRequired, items);
  }

  // Fields that are required or in the example are shown; the rest are folded away.
  object(schema, value = {}, skipped = []) {
    const required = schema.required ?? [];
    const names = [...new Set([...Object.keys(value), ...Object.keys(schema.properties)])].filter(
      (name) => name in schema.properties && name !== "include" && !skipped.includes(name),
    );
    const controls = new Map(
      names.map((
        name,
      ) => [
        name,
        this.control(name, schema.properties[name], value[name], required.includes(name)),
      ]),
    );
    const isCommon = (name) => names.length <= 3 || required.includes(name) || name in value;
    const nodes = (wanted) =>
      names.filter((name) => isCommon(name) === wanted).map((name) => controls.get(name).node);
    const folded = nodes(false).length > 0 &&
      element(
        "details",
        {},
        element("summary", {}, "More options"),
        element("div", { class: "fields" }, nodes(false)),
      );
    const editors = [...controls.values()].flatMap(({ editor }) => editor ?? []);
    const onpaste = (event) => {
      const editor = editors.find(({ box }) => box === event.target);
      const text = editor && severalCells(event);
      if (text) pasteAmong(editors, editor, text).catch(({ message }) => editor.refuse(message));
    };
    return {
      node: element("div", { class: "fields wide", onpaste }, nodes(true), folded),
      names,
      read() {
        const entries = [...controls].map(([name, control]) => [name, control.read()]).filter((
          [, read],
        ) => read !== undefined);
        return entries.length ? Object.fromEntries(entries) : undefined;
      },
      find: ([name, ...rest]) => controls.get(name)?.find(rest),
    };
  }

  union(schema, value, isRequired) {
    const { propertyName: tag, mapping } = schema.discriminator;
    const options = schema.oneOf.map((option) => this.resolve(option).properties[tag].const);
    const choice = input(tag, { enum: options }, value?.[tag], isRequired && value !== undefined);
    const about = hint();
    const holder = element("div", { class: "wide" });
    let body;
    // What was typed for other shapes comes back with them.
    const typed = {};
    const show = (start) => {
      const chosen = choice.read() && this.resolve({ $ref: mapping[choice.read()] });
      body = chosen && this.object(chosen, start, [tag]);
      // A distribution's fields say "units", but some distributions are of prices or factors.
      if (tag === "distribution" && /money|multiplies/.test(schema.description)) {
        body?.node.querySelectorAll(".unit").forEach((unit) => unit.remove());
      }
      about.textContent = plain(chosen?.description);
      holder.replaceChildren(body?.node ?? "");
    };
    choice.node.classList.add("wide");
    choice.node.lastElementChild.append(about);
    // Before the form hears of it, and reads the fields.
    choice.box.addEventListener("input", () => {
      for (const name of body?.names ?? []) delete typed[name];
      show(Object.assign(typed, body?.read()));
    });
    show(value);
    return {
      node: element("div", { class: "fields" }, choice.node, holder),
      read: () => choice.read() && { [tag]: choice.read(), ...body.read() },
      find: (path) => (path[0] === tag ? choice.find([]) : body?.find(path)),
    };
  }
}

function group(name, schema, inner) {
  const error = element("p", { class: "error", hidden: true });
  const node = element(
    "fieldset",
    {},
    element("legend", {}, label(name)),
    hint(plain(schema.description)),
    error,
    inner.node,
  );
  return {
    node,
    read: () => inner.read(),
    find: (path) => (path.length && inner.find(path)) || { error, node },
  };
}

// Of a list or a map in one box, which entry is meant.
function entryIn({ box }, path) {
  if (box?.tagName !== "TEXTAREA") return "";
  const steps = path.slice(path.indexOf(box.name.split(".").pop()) + 1);
  return steps.map((step) => `${isPosition(step) ? `Entry ${Number(step) + 1}` : step}: `).join("");
}

// Puts each message beside its field, and returns whether every one found a place.
export function showErrors(control, errors) {
  const places = errors.map(({ field, message }) => {
    const place = control.find(field.split("."));
    if (place) markError(place, entryIn(place, field.split(".")) + plain(message));
    return place;
  });
  const first = places.find(Boolean);
  (first?.box ?? first?.node.querySelector("input, select, textarea, button"))?.focus();
  return places.length > 0 && places.every(Boolean);
}
