// What the plan would have earned over the simple rules.

import { bars } from "../charts.js";
import { answerCard, card, counted, money, sum, table, warnings } from "../dom.js";
import { input } from "../inputs.js";
import { label } from "../labels.js";
import { Decisions } from "./decisions.js";

// An item is replayed under the rules of one family: those for a season, or those for a reorder.
const FAMILIES = [["last_time", "mean_of_last_4", "quantile_of_last_12"], [
  "weeks_of_cover",
  "min_max",
]];
const [SHORT_ORDERS, LONG_ORDERS] = [28, 8];

function draw({ backtest, warnings: notes }) {
  const own = warnings(notes.filter(({ code }) => code.startsWith("backtest")));
  if (!backtest?.orders) return [answerCard("No past order could be replayed"), own];
  const families = FAMILIES.map((names) =>
    backtest.rules.filter(({ name }) => names.includes(name))
  ).filter((rules) => rules.length);
  const closest = families.map((rules) =>
    rules.toSorted((one, other) => one.profit_given_up - other.profit_given_up)[0]
  );
  const gain = sum(closest, (rule) => rule.profit_given_up);
  const earned = backtest.rules.find(({ name }) => name === "plan").profit;
  const names = closest.map(({ name }) => `“${label(name)}”`).join(" and ");
  const rows = backtest.rules.map(({ name, profit }) => [label(name), profit]);
  return [
    answerCard(
      `The plan would have earned ${money(Math.abs(gain))} ${
        gain < 0 ? "less" : "more"
      } than the best simple rule`,
      `That is ${names}. The plan earned ${money(earned)} on ${
        counted(backtest.orders, "past order")
      }, each made from the sales before it.`,
    ),
    card(
      "Against each rule",
      bars(
        families.flat().map((rule) => [label(rule.name), rule.profit_given_up]),
        "The plan's gain",
      ),
      table(["Rule", "Profit on its items"], rows),
    ),
    own,
  ];
}

export function backtestView(shop) {
  const isDaily = shop.preview.understood.sales.period === "day" && shop.options.periods === 1;
  const usual = isDaily ? SHORT_ORDERS : LONG_ORDERS;
  const count = input("backtest", {
    type: "integer",
    minimum: 0,
    label: "Past orders for each item",
  }, usual);
  const control = {
    node: count.node,
    read: () => ({ backtest: count.read() ?? usual }),
    find: ([name]) => name === "backtest" && count.find(),
  };
  return new Decisions(shop, { path: "v1/plan", title: "Replaying past orders", draw }).asking(
    "How far back",
    control,
  ).run();
}
