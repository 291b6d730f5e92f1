// What was made of a file: its first rows, under a drop-down for each column.

import { card, counted, element, hint, number, span, warnings } from "../dom.js";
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
};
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
    [`${counted(read.rows_read, "row")}${sales ?? ""}.`, leftOut, ...read.assumptions].filter(
      Boolean,
    ).join(" "),
  );
}

function chooser(column, fields, onchoice) {
  const listed = [...new Set([...fields, column.field].filter(Boolean))];
  const options = listed.map((field) =>
    element("option", { value: field, selected: field === column.field }, fieldLabel(field))
  );
  const onchange = ({ target }) => onchoice(column, target.value);
  const attributes = {
    "aria-label": `Use of ${column.header}`,
    class: column.field && "used",
    disabled: !column.header,
    onchange,
  };
  return element("select", attributes, element("option", { value: "" }, "Not used"), options);
}

function firstRows(columns, fields, onchoice) {
  const head = (column) =>
    element(
      "th",
      { scope: "col" },
      element("div", {}, column.header || "(no name)"),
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

// The drop-downs already show which columns are not used.
export const fileWarnings = (list) =>
  warnings(
    list.filter(({ code }) => code !== "columns_ignored").map(({ message }) => ({
      message: forThePage(message),
    })),
  );

// The option `columns`, once a column is given to a field, or to none.
export function withChoice(stated, { header, field: before }, field) {
  const others = Object.entries(stated).filter(([, own]) => own !== header);
  return {
    ...Object.fromEntries(others),
    ...(before && { [before]: null }),
    ...(field && { [field]: header }),
  };
}
