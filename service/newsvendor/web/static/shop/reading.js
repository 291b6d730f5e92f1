// What was made of a file: its first rows, under a drop-down for each column.

import { card, counted, element, hint, number, span } from "../dom.js";
import { spaced } from "../labels.js";
import { KINDS } from "./kinds.js";

const FIELDS = {
  item: "Item",
  name: "Name",
  units: "Units sold",
  order: "Receipt",
  like: "Is like",
  line: "Line of a receipt",
  uom: "Unit of measure",
  supplier_sku: "Supplier's code",
  lead_time_sd: "Spread of the lead time",
};
// Several columns may give one of these together.
const TAKE_SEVERAL = ["status", "variant", "lot", "received"];
const fieldLabel = (field) => FIELDS[field] ?? spaced(field);

function summary(read) {
  if (!read) return undefined;
  const sales = read.period &&
    `, ${number(read.units)} units, by ${read.period} from ${
      span([read.first_date, read.last_date])
    }`;
  const causes = Object.entries(read.rows_left_out).map(([cause, count]) =>
    `${number(count)} ${spaced(cause).toLowerCase()}`
  );
  const leftOut = causes.length > 0 && `Rows left out: ${causes.join(", ")}.`;
  return element(
    "p",
    {},
    [
      read.system && `${read.system}:`,
      `${counted(read.rows_read, "row")}${sales ?? ""}.`,
      leftOut,
      ...read.assumptions,
    ].filter(
      Boolean,
    ).join(" "),
  );
}

function chooser(column, fields, onchoice) {
  const listed = [...new Set([...fields, column.field].filter(Boolean))].filter((field) =>
    field !== "ignored"
  );
  const options = listed.map((field) =>
    element("option", { value: field, selected: field === column.field }, fieldLabel(field))
  );
  const commit = () => box.value !== (column.field ?? "") && onchoice(column, box.value);
  // An arrow or a letter changes a closed drop-down at each step. Only Enter or leaving it chooses.
  let isStepping = false;
  const attributes = {
    "aria-label": `Use of ${column.label}`,
    class: column.field && "used",
    onkeydown(event) {
      isStepping = !event.altKey && ![" ", "Enter", "Tab"].includes(event.key);
      if (event.key === "Enter" && commit() !== false) event.preventDefault();
    },
    onkeyup: () => (isStepping = false),
    onchange: () => isStepping || commit(),
    // Once the focus has moved on, so that it can be given back there.
    onblur: () => setTimeout(() => box.closest("[inert]") || !box.isConnected || commit()),
  };
  const box = element("select", attributes, element("option", { value: "" }, "Not used"), options);
  return box;
}

function firstRows(columns, fields, onchoice) {
  const head = (column) =>
    element(
      "th",
      { scope: "col" },
      element("div", {}, column.label),
      chooser(column, fields, onchoice),
    );
  const rows = columns[0].cells.map((_, at) =>
    element("tr", {}, columns.map(({ cells }) => element("td", {}, cells[at])))
  );
  const whole = element(
    "table",
    {},
    element("thead", {}, element("tr", {}, columns.map(head))),
    element("tbody", {}, rows),
  );
  return element("div", { class: "scroll preview" }, whole);
}

// `added` are the headers that the file lacked last time.
export function readingCard(kind, { read, columns, fields, added = [], onchoice }) {
  if (!read && !columns.length) return undefined;
  const news = added.length > 0 &&
    element("p", {}, `New since last time: ${added.join(", ")}. Your other choices are kept.`);
  const changing = columns.length > 0 &&
    [firstRows(columns, fields, onchoice), hint("If a column is misread, change it here.")];
  const node = card(`${KINDS[kind].title}, as it was read`, summary(read), news, changing);
  node.dataset.file = kind;
  return node;
}

// The option for a file's columns, once one of them is given to a field, or to none. A field that
// loses the column that was named for it is found by the service again.
export function withChoice(stated = {}, columns, { label, field: before }, field) {
  const others = (own) =>
    columns.filter((one) => one.field === own && one.label !== label).map((one) => one.label);
  const chosen = {};
  for (const [name, given] of Object.entries(stated)) {
    const rest = [given].flat().filter((one) => one !== label);
    if (rest.length) chosen[name] = Array.isArray(given) ? rest : given;
  }
  const wasNamed = [stated[before]].flat().includes(label);
  // Its fellows may be dates, which differ from one export to the next.
  if (before && !wasNamed && !others(before).length) chosen[before] = null;
  else if (!field) chosen.ignored = [chosen.ignored ?? [], label].flat();
  if (field) chosen[field] = TAKE_SEVERAL.includes(field) ? [...others(field), label] : label;
  return chosen;
}
