// Stock that is not expected to sell in time, dearest first.

import { actions, answerCard, button, counted, day, element, money, number, sum } from "../dom.js";
import { numberColumn, textColumn } from "../grid.js";
import { itemsTable, WIDE } from "./decisions.js";
import { openOrder } from "./quantity.js";
import { Saving } from "./saving.js";

const SOME_EXCESS = 0.5;
// Stock is dead once this share of it is not expected to sell.
const DEAD_SHARE = 0.9;

const isDead = (one) => !one.last_sold || one.excess_units >= DEAD_SHARE * one.on_hand;
const verdict = (one) => (isDead(one) ? "Dead" : "Excess");

const COLUMNS = [
  numberColumn("Excess", (one) => one.excess_units, {
    format: (units) => number(Math.round(units)),
    minWidth: 80,
  }),
  numberColumn("Its cost", (one) => one.excess_value, { format: money, minWidth: 104 }),
  textColumn("Kind", verdict, WIDE),
  numberColumn("Stock", (one) => one.on_hand, WIDE),
  textColumn("Last sold", (one) => one.last_sold ?? "", {
    valueFormatter: ({ value }) => (value ? day(value) : "Never"),
    ...WIDE,
  }),
  textColumn("Supplier", (one) => one.supplier, WIDE),
];

export function excessView({ plan }) {
  const { results } = plan.answer;
  const rows = results.filter((one) => one.excess_units >= SOME_EXCESS).sort((one, other) =>
    other.excess_value - one.excess_value || other.excess_units - one.excess_units
  );
  const meaning = "Excess is stock that is not expected to sell within half a year, or its life.";
  if (!rows.length) {
    const isJudged = results.some((one) => one.goods === "lasting" && one.on_hand > 0);
    const node = isJudged
      ? answerCard("You hold no excess stock", meaning)
      : answerCard("There is no stock to judge", "That takes goods that keep, and their stock.");
    return { node };
  }
  const [cost, dead] = [rows, rows.filter(isDead)].map((own) =>
    sum(own, (one) => one.excess_value)
  );
  const [saving, open] = [new Saving(plan), (order) => openOrder(plan, order)];
  const table = itemsTable(rows, COLUMNS, { open, filters: { Kind: verdict } });
  const top = answerCard(
    `Excess stock of ${counted(rows.length, "item")}${cost ? ` cost you ${money(cost)}` : ""}`,
    `${meaning}${dead ? ` Of that, ${money(dead)} is dead: next to none of it will sell.` : ""}`,
    actions(button("Download for Excel", () => saving.save("orders.xlsx"))),
    saving.node,
  );
  return { node: element("div", { class: "results" }, top, table.node), close: table.close };
}
