// A list of objects as rows of a grid. A nested field is a column, as it is in a table.

import { actions, button, element, fill, hint } from "./dom.js";
import { editor } from "./inputs.js";
import { pathLabel, plain } from "./labels.js";

const MOST_LINES = 4;

// A column of a union's option has the union's `tag` column, and the `kinds` that have the field.
function columnsOf(forms, given, path = [], isRequired = true) {
  const schema = forms.resolve(given);
  const inner = (object) =>
    Object.entries(object.properties).flatMap(([name, field]) =>
      columnsOf(
        forms,
        field,
        [...path, name],
        isRequired && Boolean(object.required?.includes(name)),
      )
    );
  if (schema.properties) return inner(schema);
  if (!schema.oneOf) {
    return [{
      path,
      name: path.join("."),
      schema,
      isRequired,
      items: schema.items && forms.resolve(schema.items),
    }];
  }
  const tagPath = [...path, schema.discriminator.propertyName];
  const tag = {
    path: tagPath,
    name: tagPath.join("."),
    schema: { enum: [], description: schema.description },
    isRequired,
  };
  const columns = new Map([[tag.name, tag]]);
  for (const option of schema.oneOf.map((one) => forms.resolve(one))) {
    const kind = option.properties[tagPath.at(-1)].const;
    tag.schema.enum.push(kind);
    for (const column of inner(option).filter(({ name }) => name !== tag.name)) {
      if (!columns.has(column.name)) {
        columns.set(column.name, { ...column, isRequired: false, tag, kinds: [], neededBy: [] });
      }
      columns.get(column.name).kinds.push(kind);
      if (option.required?.includes(column.path.at(-1))) {
        columns.get(column.name).neededBy.push(kind);
      }
    }
  }
  return [...columns.values()];
}

const valueAt = (value, path) => path.reduce((part, step) => part?.[step], value);

export class Rows {
  #rows = [];
  #head = element("tr");
  #body = element("tbody", {
    onchange: () => this.#arrange(),
    onpaste: (event) => this.#paste(event),
  });
  #more = element("select", {
    "aria-label": "Add a column",
    onchange: () => this.#show(this.#columns[this.#more.value]),
  });
  #table = element(
    "div",
    { class: "scroll rows" },
    element("table", {}, element("thead", {}, this.#head), this.#body),
  );
  #columns;
  #shown;
  #adder;

  constructor(forms, schema, values = []) {
    // The columns come in the order of the first row's fields.
    const order = Object.keys(values[0] ?? {});
    const place = ({ path }) => (order.includes(path[0]) ? order.indexOf(path[0]) : order.length);
    this.#columns = columnsOf(forms, schema).sort((one, other) => place(one) - place(other));
    const isUsed = ({ path, isRequired }) =>
      isRequired || values.some((value) => valueAt(value, path) !== undefined);
    this.#shown = new Set(this.#columns.filter(isUsed));
    this.#adder = button("Add a row", () => this.#copyLast());
    values.forEach((value) => this.#add(value));
    const pasting = hint("Cells copied from a spreadsheet can be pasted in.");
    this.node = element("div", {}, this.#table, actions(this.#adder, this.#more, pasting));
    this.#arrange();
  }

  read() {
    return this.#rows.length ? this.#rows.map((row) => this.#value(row)) : undefined;
  }

  find([place, ...path]) {
    const [row, wanted] = [this.#rows[place], `${path.join(".")}.`];
    const column = this.#columns.find(({ name }) =>
      wanted.startsWith(`${name}.`) || `${name}.`.startsWith(wanted)
    );
    if (!row || !column) return undefined;
    this.#show(column);
    return this.#cell(row, column);
  }

  #applies(row, { tag, kinds }) {
    return !tag || kinds.includes(this.#cell(row, tag).read());
  }

  #value(row) {
    const found = {};
    for (const column of this.#shown) {
      const value = this.#applies(row, column) ? this.#cell(row, column).read() : undefined;
      if (value === undefined) continue;
      column.path.slice(0, -1).reduce(
        (part, step) => (part[step] ??= {}),
        found,
      )[column.path.at(-1)] = value;
    }
    return found;
  }

  #cell(row, column) {
    if (!row.cells.has(column)) {
      const cell = editor(
        column.name,
        column.schema,
        valueAt(row.start, column.path),
        false,
        column.items,
      );
      if (cell.box.tagName === "TEXTAREA") {
        cell.box.rows = Math.min(cell.box.value.split("\n").length, MOST_LINES);
      }
      row.cells.set(column, { ...cell, node: element("td", {}, cell.box, cell.error) });
    }
    return row.cells.get(column);
  }

  #add(start) {
    const remove = () => {
      this.#rows.splice(this.#rows.indexOf(row), 1);
      row.node.remove();
      this.#changed();
      this.#adder.focus();
    };
    const row = {
      start,
      cells: new Map(),
      node: element("tr", {}, element("td", {}, button("Remove", remove, "small"))),
    };
    this.#rows.push(row);
    this.#body.append(row.node);
    return row;
  }

  #copyLast() {
    const last = this.#rows.at(-1);
    const row = this.#add({ ...(last && this.#value(last)), id: undefined });
    this.#changed();
    row.node.querySelector("input, select, textarea").focus();
  }

  #show(column) {
    if (column.tag) this.#shown.add(column.tag);
    this.#shown.add(column);
    this.#arrange();
  }

  #changed() {
    this.#arrange();
    this.#body.dispatchEvent(new Event("input", { bubbles: true }));
  }

  // Cells are only ever inserted, so that the one being edited keeps its focus.
  #arrange() {
    const isNeeded = ({ tag, neededBy }) =>
      this.#shown.has(tag) &&
      this.#rows.some((row) => neededBy.includes(this.#cell(row, tag).read()));
    this.#shown = new Set(
      this.#columns.filter((column) => this.#shown.has(column) || isNeeded(column)),
    );
    const shown = [...this.#shown];
    const header = ({ path, schema }) =>
      element("th", { scope: "col", title: plain(schema.description) }, pathLabel(path));
    fill(this.#head, shown.map(header), element("td"));
    this.#rows.forEach((row, place) =>
      shown.forEach((column, at) => {
        const { node, box } = this.#cell(row, column);
        box.disabled = !this.#applies(row, column);
        box.ariaLabel = `${pathLabel(column.path)}, row ${place + 1}`;
        if (!node.parentNode) row.node.children[at].before(node);
      })
    );
    const others = this.#columns.map((column, at) =>
      !this.#shown.has(column) && element("option", { value: at }, pathLabel(column.path))
    );
    fill(this.#more, element("option", { value: "" }, "Add a column"), others);
    this.#table.hidden = !this.#rows.length;
    this.#more.hidden = !this.#rows.length || !others.some(Boolean);
  }

  #paste(event) {
    const lines = event.clipboardData.getData("text").replace(/[\r\n]+$/, "").split(/\r?\n/).map((
      line,
    ) => line.split("\t"));
    const cell = event.target.closest("td");
    if (event.target.tagName === "TEXTAREA" || lines.flat().length < 2) return;
    event.preventDefault();
    const [first, columns] = [
      cell.parentNode.sectionRowIndex,
      [...this.#shown].slice(cell.cellIndex),
    ];
    lines.forEach((texts, down) => {
      const row = this.#rows[first + down] ??
        this.#add({ ...this.#value(this.#rows.at(-1)), id: undefined });
      columns.slice(0, texts.length).forEach((column, across) => {
        const [{ box }, text] = [this.#cell(row, column), texts[across].trim()];
        box.value = box.tagName === "SELECT" ? text.toLowerCase().replaceAll(" ", "_") : text;
      });
    });
    this.#changed();
  }
}
