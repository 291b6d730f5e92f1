// A list of objects as rows of a grid. A nested field is a column, as it is in a table.

import { severalCells } from "./cells.js";
import { actions, button, counted, element, fill, isAbsent } from "./dom.js";
import { Editor } from "./inputs.js";
import { pathLabel, plain } from "./labels.js";
import { notationOf } from "./notations.js";
import { fits, Paste } from "./paste.js";

const PASTING = "Paste cells from a spreadsheet into any box, best with their header row.";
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
  if (path.at(-1) === "include") return [];
  if (schema.properties) return inner(schema);
  if (!schema.oneOf) {
    const items = schema.items && forms.resolve(schema.items);
    const { cell, named } = notationOf(schema, items);
    const pasted = { cell: named ?? cell, isNamed: Boolean(named) };
    return [{ path, name: path.join("."), schema, isRequired, items, ...pasted }];
  }
  const tagPath = [...path, schema.discriminator.propertyName];
  const tag = {
    path: tagPath,
    name: tagPath.join("."),
    schema: { enum: [], description: schema.description },
    isRequired,
    cell: { kind: "choice" },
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

function setAt(object, path, value) {
  if (isAbsent(value)) delete valueAt(object, path.slice(0, -1))?.[path.at(-1)];
  else path.slice(0, -1).reduce((part, step) => (part[step] ??= {}), object)[path.at(-1)] = value;
}

const isFilled = (row) => Object.keys(row).length > 0;

// The rows with some pasted columns put in from the `first` on, and a tag where none fits them.
function withColumns(rows, first, columns, tags) {
  const [found, targets] = [structuredClone(rows), columns.map(({ target }) => target)];
  columns[0].values.forEach((_, down) => {
    const row = (found[first + down] ??= {});
    const misfits = tags.filter(([tag]) => !fits(targets, tag, valueAt(row, tag.path)));
    for (const [{ path }] of misfits.filter(([tag]) => valueAt(row, tag.path))) {
      // The fields of its old shape go with it.
      const union = valueAt(row, path.slice(0, -1));
      Object.keys(union).forEach((name) => delete union[name]);
    }
    for (const { path } of targets) setAt(row, path, undefined);
    for (const { target, header, values } of columns) {
      setAt(row, target.isNamed ? [...target.path, header] : target.path, values[down]);
    }
    for (const [{ path }, kind] of isFilled(row) ? misfits : []) setAt(row, path, kind);
  });
  return found;
}

export class Rows {
  #rows = [];
  #head = element("tr");
  #body = element("tbody", {
    oninput: ({ target }) => target.tagName === "SELECT" && this.#reshape(target),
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
  #adder = button("Add a row", () => this.#addEmpty());
  #status = element("p", { class: "hint", role: "status" }, PASTING);

  constructor(forms, schema, values) {
    this.#columns = columnsOf(forms, schema);
    this.node = element("div", {}, this.#table, actions(this.#adder, this.#more, this.#status));
    this.#load(values);
  }

  #load(values) {
    // The columns come in the order of the first row's fields.
    const order = Object.keys(values[0] ?? {});
    const place = ({ path }) => (order.includes(path[0]) ? order.indexOf(path[0]) : order.length);
    this.#columns.sort((one, other) => place(one) - place(other));
    const isUsed = ({ path, isRequired }) =>
      isRequired || values.some((value) => valueAt(value, path) !== undefined);
    const used = this.#columns.filter(isUsed);
    this.#shown = new Set([...used, ...used.flatMap(({ tag }) => tag ?? [])]);
    this.#rows = [];
    fill(this.#body);
    values.forEach((value) => this.#add(value));
    this.#arrange();
  }

  // Without the empty rows at the end.
  read() {
    const values = this.#rows.map((row) => this.#value(row));
    const count = values.findLastIndex(isFilled) + 1;
    return count ? values.slice(0, count) : undefined;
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
    const kind = tag && this.#cell(row, tag).read();
    return !kind || kinds.includes(kind);
  }

  #value(row) {
    const found = {};
    for (const column of this.#shown) setAt(found, column.path, this.#cell(row, column).read());
    return found;
  }

  #cell(row, column) {
    if (!row.cells.has(column)) {
      const { name, schema, path, items } = column;
      const cell = new Editor(name, schema, valueAt(row.start, path), false, items);
      if (cell.box.tagName === "TEXTAREA") {
        cell.box.rows = Math.min(cell.box.value.split("\n").length, MOST_LINES);
      }
      cell.node = element("td", {}, cell.box, cell.error);
      row.cells.set(column, cell);
    }
    return row.cells.get(column);
  }

  // A row that is given another shape sets aside the fields that this has not.
  #reshape(box) {
    const row = this.#rows[box.closest("tr").sectionRowIndex];
    for (const column of this.#shown) {
      const [cell, applies] = [this.#cell(row, column), this.#applies(row, column)];
      if (applies && cell.box.disabled) cell.write(cell.setAside);
      else if (!applies && !cell.box.disabled) {
        cell.setAside = cell.read();
        cell.write(undefined);
      }
    }
    this.#arrange();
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

  #addEmpty() {
    if (!this.#shown.size) this.#shown.add(this.#columns[0]);
    const row = this.#add({});
    this.#arrange();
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
        box.disabled = !box.value && !this.#applies(row, column);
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
    const place = event.target.closest("td");
    const text = severalCells(event);
    if (!text) return;
    const [first, inOrder] = [
      place.parentNode.sectionRowIndex,
      [...this.#shown].slice(place.cellIndex),
    ];
    const cell = this.#cell(this.#rows[first], inOrder[0]);
    // A box for a list takes a row or a column, and one for a map takes two columns.
    const widest = text.split("\n").reduce(
      (most, line) => Math.max(most, line.split("\t").length),
      0,
    );
    const isOwn = widest <= (inOrder[0].isNamed ? 2 : 1) || !text.trim().includes("\n");
    if (cell.box.tagName === "TEXTAREA" && isOwn) cell.paste(text);
    else this.#pasteRows(text, first, inOrder).catch(({ message }) => cell.refuse(message));
  }

  async #pasteRows(text, first, inOrder) {
    const before = this.#rows.map((row) => this.#value(row));
    const targets = this.#columns.filter(({ cell }) => cell);
    const paste = new Paste(text, targets, inOrder[0].isNamed ? undefined : inOrder[0]);
    const replace = (columns, note, tags = []) => {
      const rows = withColumns([], 0, columns, tags).filter(isFilled);
      this.#put(
        rows,
        before,
        `${counted(rows.length, "row")} pasted, in place of ${before.length}.`,
        note,
      );
    };
    const fillIn = (columns, note, tags) => {
      const [rows, count] = [withColumns(before, first, columns, tags), columns[0].values.length];
      this.#put(
        rows,
        before,
        `${count} of the ${counted(rows.length, "row")} filled in.`,
        note,
      );
    };
    await paste.look();
    if (!first && paste.isSettledWith([...this.#shown][0])) return paste.apply(replace);
    const ways = {
      "Replace the whole list": replace,
      [`Fill these columns from row ${first + 1}`]: fillIn,
    };
    paste.ask(ways, {
      inOrder: inOrder.filter(({ cell, isNamed }) => cell && !isNamed),
      usualTag: ({ path }) => valueAt(before[0], path),
    });
  }

  #put(values, before, told, note) {
    this.#load(values);
    this.#changed();
    const undo = before && button("Undo", () => this.#put(before, undefined, PASTING), "small");
    fill(this.#status, told, " ", undo, " ", note);
    this.#body.querySelector("input, select, textarea")?.focus();
  }
}
