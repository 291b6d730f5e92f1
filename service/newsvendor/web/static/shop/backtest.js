// What the plan would have earned over the simple rules.

import { bars } from "../charts.js";
import {
  answerCard,
  card,
  counted,
  day,
  element,
  figure,
  money,
  sum,
  table,
  warnings,
} from "../dom.js";
import { input } from "../inputs.js";
import { label } from "../labels.js";
import { Decisions } from "./decisions.js";

const NO_RIVALS = ["plan", "perfect_foresight"];
const [SHORT_ORDERS, LONG_ORDERS] = [28, 8];

function draw({ backtest, warnings: notes }) {
  const own = warnings(notes.filter(({ code }) => code.startsWith("backtest")));
  if (!backtest?.orders) return [answerCard("No past order could be replayed"), own];
  const families = backtest.by_goods.map(({ rules }) =>
    rules.filter(({ name }) => !NO_RIVALS.includes(name))
  );
  const closest = families.map((rules) =>
    rules.toSorted((one, other) => one.profit_given_up - other.profit_given_up)[0]
  );
  const gain = sum(closest, (rule) => rule.profit_given_up);
  const earned = backtest.rules.find(({ name }) => name === "plan").profit;
  const names = closest.map(({ name }) => `“${label(name)}”`).join(" and ");
  return [
    answerCard(
      `The plan would have earned ${money(Math.abs(gain))} ${
        gain < 0 ? "less" : "more"
      } than the best simple rule`,
      `That is ${names}. The plan earned ${money(earned)} on ${
        counted(backtest.orders, "past order")
      }, each made from the sales before it.`,
    ),
    ...backtest.by_goods.map((kind, at) =>
      card(
        `${counted(kind.items, `${kind.goods} item`)}, from ${day(kind.first_date)} to ${
          day(kind.last_date)
        }`,
        bars(
          families[at].map((rule) => [label(rule.name), rule.profit_given_up]),
          "The plan's gain",
          money,
        ),
        table(
          ["Rule", "Profit"],
          kind.rules.map(({ name, profit }) => [label(name), figure(money(profit))]),
        ),
      )
    ),
    card(
      "What it ignores",
      element("ul", {}, ...backtest.ignores.map((one) => element("li", {}, one))),
    ),
    own,
  ];
}

export function backtestView(context) {
  const { preview, options } = context.request;
  const isDaily = preview.understood.sales.period === "day" && (options.periods ?? 1) === 1;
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
  return new Decisions(context, { path: "v1/plan", title: "Replaying past orders", draw }).asking(
    "How far back",
    control,
  ).run();
}
