// What an answer counts: its dates, the budget, sent orders and the buyer's changes.

import { counted, day, isAbsent, money, number, sum } from "../dom.js";
import { keyOf } from "./changes.js";

export const HALF_A_CENT = 0.005;

export const costOf = (order) =>
  isAbsent(order.unit_cost) ? null : order.quantity * order.unit_cost;

// `counts` says whether the view has the `changes`, the `budget` and the `sent` orders.
export function basis({ shop, request }, counts) {
  const { options, preview } = request;
  const changed = shop.changes.list.length;
  const sent = new Set(options.sent_orders.map(({ reference }) => reference)).size;
  const whether = (isCounted) => (isCounted ? "with" : "without");
  return [
    `From sales up to ${day(preview.understood.sales.last_date)}`,
    counts.today && `for an order on ${day(options.today ?? preview.today)}`,
    !isAbsent(options.budget) && `${whether(counts.budget)} the budget of ${money(options.budget)}`,
    sent > 0 && `${whether(counts.sent)} ${counted(sent, "order")} that you sent earlier`,
    changed > 0 &&
    `${whether(counts.changes)} your ${number(changed)} changed ${
      changed === 1 ? "quantity" : "quantities"
    }`,
  ].filter(Boolean).join(", ") + ".";
}

// As the service does, it takes today's earlier orders off the budget.
export function againstBudget({ answer, context }) {
  const { budget, sent_orders: sent } = context.request.options;
  if (isAbsent(budget)) return undefined;
  const unitCosts = new Map(answer.results.map((order) => [keyOf(order), order.unit_cost]));
  const ofToday = sent.filter(({ placed }) => placed === answer.today);
  const earlier = sum(ofToday, (line) => line.quantity * (unitCosts.get(keyOf(line)) ?? 0));
  const left = budget - earlier - sum(answer.results, costOf);
  const lead = earlier ? `With the ${money(earlier)} that you sent today, that` : "That";
  const isOver = left < -HALF_A_CENT;
  const text = isOver
    ? `${lead} is ${money(-left)} over your budget of ${money(budget)}.`
    : `${lead} leaves ${money(Math.max(left, 0))} of your budget of ${money(budget)}.`;
  return { text, isOver };
}
