// One purchase order as a page to print. It holds nothing of the shop's sales or profit.

import { openSheet } from "../ask.js";
import { actions, button, day, element, exact, figure, isAbsent, money, table } from "../dom.js";

const unitCost = (cost) =>
  cost.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 4 });

const COLUMNS = [
  ["Item", "item"],
  ["Supplier's code", "supplier_sku"],
  ["Barcode", "barcode"],
  ["Description", "name"],
  ["Needed on", "needed_on", day],
  ["Packs", "packs", (packs) => figure(exact(packs))],
  ["Quantity", "quantity", (units) => figure(exact(units))],
  ["Unit cost", "unit_cost", (cost) => figure(unitCost(cost))],
  ["Total", "total", (total) => figure(money(total))],
];

export const titleOf = ({ supplier, store }) =>
  [supplier ?? "No supplier", store].filter(Boolean).join(", ");

export const totalOf = ({ total, currency }) =>
  isAbsent(total) ? "" : [money(total), currency].filter(Boolean).join(" ");

export function paper(order) {
  const head = Object.entries({
    Number: order.number,
    Date: day(order.date),
    Supplier: order.supplier,
    Buyer: order.buyer,
    "Deliver to": order.store,
  }).filter(([, text]) => text);
  const columns = COLUMNS.filter(([, field]) => order.lines.some((line) => !isAbsent(line[field])));
  const cells = (line) =>
    columns.map(([, field, shown = String]) => (isAbsent(line[field]) ? "" : shown(line[field])));
  const page = element(
    "div",
    { class: "paper" },
    element(
      "dl",
      {},
      head.map(([name, text]) => [element("dt", {}, name), element("dd", {}, text)]),
    ),
    table(columns.map(([title]) => title), order.lines.map(cells)),
    totalOf(order) && element("p", { class: "total" }, `Total: ${totalOf(order)}`),
  );
  openSheet("Purchase order", [page, actions(button("Print", () => print(), "primary"))]);
}
