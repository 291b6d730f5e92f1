// How a value stands in a box. A notation can `write` one, read one that is `plain`, and have the
// service `read` any other. A pasted column gives a `cell`, a list's `entry`, or a map's `named` one.

import { cellOf, readCells, totalsNote } from "./cells.js";
import { isAbsent } from "./dom.js";

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i;
// In half the world, this is a number of thousands.
const UNCLEAR = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;
const PAIR = /^([^\t]+?)\s*[:\t]\s*([^:]*)$/;

export const asNumber = (text) => (NUMBER.test(text) ? Number(text) : text);

export const shown = (value) =>
  isAbsent(value) ? "n/a" : typeof value === "boolean" ? (value ? "yes" : "no") : String(value);

const PLAIN = {
  number: (text) => (NUMBER.test(text) && !UNCLEAR.test(text) ? Number(text) : undefined),
  flag: (text) => (["yes", "no"].includes(text) ? text === "yes" : undefined),
  date: (text) => (/^\d{4}-\d\d-\d\d$/.test(text) ? text : undefined),
  choice: (text) => text,
  text: (text) => text,
};

const allOrNothing = (values) => (values.includes(undefined) ? undefined : values);

// The values of the last column, which may follow one of names. `where` names the row of a fault.
async function column(text, cell, { answers, isPasted, keep }, where, { names, ...more } = {}) {
  const fields = [...(names ? [{ name: "id", kind: "text" }] : []), { name: "value", ...cell }];
  const request = { text, fields, columns: fields.map(({ name }) => name), ...more };
  const reading = { has_header: isPasted ? undefined : false, keeps_totals: !keep };
  const found = await readCells({ ...request, ...reading }, answers);
  const { columns } = found;
  if (columns.length > fields.length) throw new Error("These are too many columns for this box.");
  const { values = [], faults = [], header } = columns.at(-1) ?? {};
  if (faults.length) throw new Error(where(faults[0].row) + faults[0].message);
  const notes = [header && `“${header}” was taken for a header.`, totalsNote(found, keep)];
  return { value: values, names: columns[0]?.values, notes };
}

function single(cell) {
  return {
    cell,
    write: shown,
    plain: PLAIN[cell.kind],
    read: async (text, context) => ({
      value: (await column(text, cell, context, () => "")).value[0],
    }),
  };
}

function list(entry) {
  // A space before three digits may group thousands.
  const parts = (text) => text.split(/\d \d{3}/.test(text) ? /, |; ?|\n/ : /,? |; ?|\n/);
  return {
    placeholder: "Separate entries with semicolons, or paste a column",
    cell: { ...entry, kind: "numbers" },
    entry,
    write: (values) => values.map(shown).join(", "),
    plain: (text) => allOrNothing(parts(text).map(PLAIN[entry.kind])),
    read: (text, context) =>
      column(text, entry, context, (row) => `Entry ${row + 1}: `, { is_list: true }),
  };
}

// Headers may hold spaces.
const NAMES = {
  placeholder: "Separate entries with commas",
  write: (names) => names.join(", "),
  plain: (text) => text.split(/\s*[,\t\n]\s*/).filter(Boolean),
};

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

const OBJECTS = {
  placeholder: "A JSON list",
  cell: { kind: "objects" },
  write: JSON.stringify,
  plain: parsed,
  read: (text) =>
    parsed(text) ? { value: parsed(text) } : Promise.reject(new Error("Must be a JSON list.")),
};

function map(inner) {
  const lines = (text) => text.split("\n").map((line) => line.trim()).filter(Boolean);
  const pairs = (text) => lines(text).map((line) => line.match(PAIR)?.slice(1) ?? [line]);
  const repeated = (names) => names.find((name, at) => names.indexOf(name) < at);
  const zipped = (names, values) =>
    Object.fromEntries(names.map((name, at) => [name, values[at] ?? null]));
  async function lists(given, answers) {
    const values = [];
    for (const [, text] of given) values.push((await inner.read(text, { answers })).value);
    return values;
  }
  return {
    placeholder: `name: ${inner.entry ? "a value for each period" : "units"}, one name to a line`,
    named: inner.entry ?? inner.cell,
    write: (value) =>
      Object.entries(value).map(([name, one]) => `${name}: ${inner.write(one)}`).join("\n"),
    plain(text) {
      const given = pairs(text);
      const names = given.map(([name]) => name);
      const values = allOrNothing(given.map(([, one = ""]) => inner.plain(one)));
      return values && !repeated(names) ? zipped(names, values) : undefined;
    },
    async read(text, context) {
      const given = pairs(text);
      const [names, bare] = [given.map(([name]) => name), given.find(([, one]) => !one)];
      if (bare) throw new Error(`“${bare[0]}” needs a name and a value, as in “black: 12”.`);
      if (repeated(names)) throw new Error(`“${repeated(names)}” stands twice.`);
      if (inner.entry) return { value: zipped(names, await lists(given, context.answers)) };
      if (given.length === 2 && text.includes("\t") && NUMBER.test(names[1])) {
        throw new Error("This can be read across or down. Write “name: units” on each line.");
      }
      const rows = given.map((pair) => pair.join("\t")).join("\n");
      const found = await column(rows, inner.cell, context, () => "", { names: true });
      return { ...found, value: zipped(found.names, found.value) };
    },
  };
}

// `items` is the schema of a list's entries.
export function notationOf(schema, items = schema.items) {
  if (items?.properties) return OBJECTS;
  if (items) return items.type === "string" && !items.format ? NAMES : list(cellOf(items));
  if (schema.type === "object") return map(notationOf(schema.additionalProperties));
  return single(cellOf(schema));
}
