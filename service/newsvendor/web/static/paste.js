// Which field each pasted column gives. Unless a header settles it, the user is asked.
//
// A target has a `name`, a `path` and the `cell` that it takes. One that `isNamed` takes any
// number of columns, each under its header. One of a union has the target of its `tag`.

import { openSheet } from "./ask.js";
import { readCells, totalsNote } from "./cells.js";
import { actions, button, counted, element, fill, hint, labelled, table } from "./dom.js";
import { label, pathLabel } from "./labels.js";
import { asNumber } from "./notations.js";

const ROWS_SHOWN = 5;
const LEFT_OUT = { name: "-" };
let nextId = 0;

const option = (value, text) => element("option", { value }, text);

// Whether a union's option has all its fields that are among some targets.
export const fits = (targets, tag, kind) =>
  Boolean(kind) && targets.every((one) => one?.tag !== tag || one.kinds.includes(kind));

export class Paste {
  #text;
  #targets;
  #first;
  #answers = {};
  #hasHeader;
  #columns;
  // A target for each column, or undefined while it is open.
  #chosen;

  // `first` is the target that was pasted into.
  constructor(text, targets, first) {
    [this.#text, this.#targets, this.#first] = [text, targets, first];
  }

  #request(fields, more) {
    const request = { text: this.#text, has_header: this.#hasHeader, fields, ...more };
    return readCells(request, this.#answers);
  }

  async look(hasHeader) {
    this.#hasHeader = hasHeader;
    const plain = this.#targets.filter(({ isNamed }) => !isNamed);
    const found = await this.#request(plain.map(({ name, cell }) => ({ name, ...cell })), {
      keeps_totals: true,
    });
    [this.#hasHeader, this.#columns] = [found.has_header, found.columns];
    if (!found.columns.length) throw new Error("The copied cells are empty.");
    this.#chosen = found.columns.map(({ field, cells }) =>
      plain.find(({ name }) => name === field) ?? (cells.some(Boolean) ? undefined : LEFT_OUT)
    );
    if (!found.has_header) this.#chosen[0] = this.#first;
  }

  // The tags of the unions that get a field, but no tag.
  get #untagged() {
    const tags = new Set(this.#chosen.map((target) => target?.tag));
    return [...tags].filter((tag) => tag && !this.#chosen.includes(tag));
  }

  // Whether the header names every column, and this target among them.
  isSettledWith(target) {
    const isNamed = this.#hasHeader && this.#chosen.every(Boolean);
    return isNamed && this.#chosen.includes(target) && !this.#untagged.length;
  }

  // `put` gets the columns that are kept, each with its `target`, `header`, `cells` and `values`,
  // and a note of any rows that are not.
  async apply(put, keepsTotals = false) {
    const open = this.#chosen.indexOf(undefined);
    if (open >= 0) throw new Error(`Say what column ${open + 1} is, or leave it out.`);
    const fields = this.#chosen.map((target, at) => {
      const name = target.isNamed ? `${target.name}.${this.#columns[at].header}` : target.name;
      return target === LEFT_OUT ? null : { name, ...target.cell };
    });
    const names = fields.map((field) => field?.name ?? null);
    const twice = names.findIndex((name, at) => name && names.indexOf(name) < at);
    if (twice >= 0) throw new Error(`Column ${twice + 1} gives the same as an earlier one.`);
    if (!names.some(Boolean)) throw new Error("Every column is left out.");
    const found = await this.#request(fields.filter(Boolean), {
      columns: names,
      keeps_totals: keepsTotals,
    });
    // In its box, such a cell would pass for a plain number.
    for (const [at, { faults, cells }] of found.columns.entries()) {
      const fault = faults.find(({ row }) => typeof asNumber(cells[row]) === "number");
      if (fault) throw new Error(`Column ${at + 1}: ${fault.message}`);
    }
    const columns = found.columns.map((one, at) => ({ ...one, target: this.#chosen[at] }));
    put(columns.filter(({ field }) => field), totalsNote(found, () => this.apply(put, true)));
  }

  #header({ header }, at, onchoice) {
    const targets = this.#targets.filter(({ isNamed }) => header || !isNamed);
    const title = ({ path, isNamed }) => pathLabel(path) + (isNamed ? ` › ${header}` : "");
    const onchange = () => {
      this.#chosen[at] = [LEFT_OUT, ...targets].find(({ name }) => name === box.value);
      onchoice();
    };
    const box = element(
      "select",
      { "aria-label": `Column ${at + 1}`, onchange },
      option("", "Choose…"),
      option(LEFT_OUT.name, "Leave it out"),
      targets.map((target) => option(target.name, title(target))),
    );
    box.value = this.#chosen[at]?.name ?? "";
    return [header && element("div", {}, header), box];
  }

  // Buttons that choose for all the open columns at once.
  #shortcuts(inOrder, redraw) {
    const choosing = (text, choose) =>
      button(text, () => {
        this.#chosen = this.#chosen.map((target, at) => target ?? choose(at));
        redraw();
      }, "small");
    const named = this.#targets.filter(({ isNamed }) => isNamed && this.#hasHeader);
    const isInOrder = !this.#hasHeader && this.#chosen.length <= inOrder.length;
    return this.#chosen.includes(undefined) && actions(
      isInOrder && choosing("They are in the form's order", (at) => inOrder[at]),
      named.map((target) => choosing(`The others are all ${pathLabel(target.path)}`, () => target)),
      choosing("Leave the others out", () => LEFT_OUT),
    );
  }

  // `ways` has a function for each button's text. It is a `put` that also gets a value for each tag
  // that no column gives. `inOrder` are the targets as the form shows them, from the first on.
  ask(ways, { inOrder = [], usualTag } = {}) {
    const [preview, tagFields] = [element("div", { class: "preview" }), element("div")];
    const fault = element("p", { class: "error", role: "alert" });
    const tagBoxes = new Map();
    const trying = (work) => () => work().catch(({ message }) => fill(fault, message));
    const fitting = (tag, kind) => (fits(this.#chosen, tag, kind) ? kind : "");
    const tagField = (tag) => {
      if (!tagBoxes.has(tag)) {
        const choices = tag.schema.enum.map((name) => option(name, label(name)));
        const box = element("select", { id: `tag-${nextId++}` }, option("", "Not set"), choices);
        tagBoxes.set(tag, Object.assign(box, { value: fitting(tag, usualTag(tag)) }));
      }
      return labelled(
        `${pathLabel(tag.path)}, where a row has none that fits`,
        tagBoxes.get(tag),
        "apart",
      );
    };
    const onchoice = () => {
      fill(fault);
      fill(tagFields, this.#untagged.map(tagField));
    };
    const draw = () => {
      const { cells } = this.#columns[0];
      const rows = cells.slice(0, ROWS_SHOWN).map((_, row) =>
        this.#columns.map((one) => one.cells[row])
      );
      fill(
        preview,
        table(this.#columns.map((one, at) => this.#header(one, at, onchoice)), rows),
        hint(
          `${counted(cells.length, "row")} of ${counted(this.#columns.length, "column")} in all.`,
        ),
        this.#shortcuts(inOrder, draw),
      );
      onchoice();
    };
    const headed = element("input", {
      type: "checkbox",
      checked: this.#hasHeader,
      onchange: trying(() => this.look(headed.checked).then(draw)),
    });
    const go = (put) =>
      trying(() =>
        this.apply((columns, note) => {
          sheet.close();
          put(
            columns,
            note,
            this.#untagged.map((tag) => [tag, tagBoxes.get(tag).value || undefined]),
          );
        })
      );
    draw();
    const sheet = openSheet("What is in each column?", [
      element("label", { class: "check" }, headed, "The first row is a header"),
      preview,
      tagFields,
      fault,
      actions(
        Object.entries(ways).map(([text, put], at) => button(text, go(put), !at && "primary")),
      ),
    ]);
  }
}
