// What was made of a file: its first rows, under a drop-down for each column.

import { actions, button, card, counted, element, hint, number, span, warnings } from "../dom.js";
import { spaced } from "../labels.js";

const TITLES = {
  sales: "Sales export",
  items: "Item list",
  future: "What is planned",
  open_orders: "Open orders",
};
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
  const onchange = ({ target }) => onchoice(column, target.value);
  const attributes = {
    "aria-label": `Use of ${column.label}`,
    class: column.field && "used",
    onchange,
  };
  return element("select", attributes, element("option", { value: "" }, "Not used"), options);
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

export function readingCard(file, read, columns = [], fields = [], onchoice = undefined) {
  if (!read && !columns.length) return undefined;
  const changing = columns.length > 0 &&
    [firstRows(columns, fields, onchoice), hint("If a column is misread, change it here.")];
  const node = card(`${TITLES[file]}, as it was read`, summary(read), changing);
  node.dataset.file = file;
  return node;
}

// The service tells programs which option to set. Here there are drop-downs.
export const forThePage = (message) =>
  message.replace(/ The file's headers are: .*?\.(?= To name|$)/s, "").replace(
    /set (item_)?columns( to \{.*?\})?/gs,
    "use the drop-down above it",
  ).replace(/Set goods to .*/, "Open your choices above, and say which kind they are.");

const isAsked = (message, doubts) => doubts.some(({ question }) => message.includes(question));

// The drop-downs already show which columns are not used.
export const fileWarnings = (list, doubts = []) =>
  warnings(
    list.filter(({ code, message }) => code !== "columns_ignored" && !isAsked(message, doubts))
      .map(({ message }) => ({ message: forThePage(message) })),
  );

// `onanswer` gets the options of the choice.
export const questions = (doubts, onanswer) =>
  doubts.map(({ file, question, taken, choices }) =>
    element(
      "div",
      { class: "warning", role: "group", "aria-label": question },
      element("p", {}, `${TITLES[file]}: ${question}`),
      actions(choices.map(({ label, options }) =>
        button(label === taken ? `${label} (as taken)` : label, () => onanswer(options), "small")
      )),
    )
  );

// The option `columns`, once one of the columns is given to a field, or to none.
export function withChoice(stated, columns, { label, field: before }, field) {
  const others = (own) =>
    columns.filter((one) => one.field === own && one.label !== label).map((one) => one.label);
  const without = (given) =>
    Array.isArray(given) ? given.filter((one) => one !== label) : given === label ? [] : given;
  const chosen = Object.fromEntries(
    Object.entries(stated).map(([name, given]) => [name, without(given)]),
  );
  // Its fellows may be dates, which differ from one export to the next.
  if (before && others(before).length) {
    if (!field) chosen.ignored = [chosen.ignored ?? [], label].flat();
  } else if (before) chosen[before] = null;
  if (field) chosen[field] = TAKE_SEVERAL.includes(field) ? [...others(field), label] : label;
  return chosen;
}
