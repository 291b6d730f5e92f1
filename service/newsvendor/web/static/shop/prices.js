// What to charge.

import { bars } from "../charts.js";
import { answerCard, card, counted, exact, money, number, span, sum } from "../dom.js";
import { numberColumn, textColumn } from "../grid.js";
import { Decisions, nameOf, notes, notesColumn, WIDE } from "./decisions.js";

const MOST_BARS = 10;

const COLUMNS = [
  numberColumn("Now", (one) => one.current_price, { format: money, minWidth: 88 }),
  numberColumn("New", (one) => one.price, {
    format: money,
    minWidth: 88,
    cellClassRules: { changed: ({ data }) => data.price !== data.current_price },
  }),
  textColumn("Markdowns", (one) => one.prices?.slice(1).map(money).join(", "), WIDE),
  numberColumn("Gain", (one) => one.gain, { format: money, minWidth: 96, ...WIDE }),
  numberColumn("Order", (one) => one.quantity, WIDE),
  numberColumn("Elasticity", (one) => one.elasticity, { format: number, ...WIDE }),
  notesColumn,
];

const isNew = (one) => one.price !== one.current_price || one.prices?.length > 1;

function sentence({ price, prices = [], current_price: current, quantity, gain }) {
  if (!price) return `No file gives its price; order ${exact(quantity)}`;
  const charge = price === current
    ? `Keep the price of ${money(price)}`
    : `Charge ${money(price)} in place of ${money(current)}`;
  const later = prices.length > 1
    ? `, then mark down to ${prices.slice(1).map(money).join(", ")}`
    : "";
  return `${charge}${later}; order ${exact(quantity)}${
    gain ? `, and gain about ${money(gain)}` : ""
  }`;
}

function largestGains(gaining) {
  const byItem = [...Map.groupBy(gaining, ({ item }) => item).values()];
  const rows = byItem.map((stores) => [nameOf(stores[0]), sum(stores, ({ gain }) => gain)]).sort((
    one,
    other,
  ) => other[1] - one[1]);
  return card(
    "Where a new price gains most",
    bars(rows.slice(0, MOST_BARS), "Gain, over all stores", money),
  );
}

function draw(view, plan) {
  const gaining = plan.results.filter(({ gain }) => gain);
  const headline = gaining.length
    ? `Gain about ${money(plan.gain)} with ${
      counted(plan.results.filter(isNew).length, "new price")
    }`
    : "Keep your prices";
  const doubt = gaining.length
    ? `That is for ${
      span(plan.for_dates)
    }. If shoppers react worse than your sales suggest, it is ${money(plan.gain_low)}.`
    : "Your sales show no change that would clearly earn more.";
  const describe = (one) => ({ headline: () => sentence(one) });
  const rows = plan.results.toSorted((one, other) => other.gain - one.gain);
  return [
    answerCard(headline, doubt, view.downloads("prices")),
    gaining.length > 0 && largestGains(gaining),
    view.table(plan, rows, COLUMNS, { describe }).node,
    notes(plan, view.context),
  ];
}

export function pricesView(context) {
  const view = new Decisions(context, {
    path: "v1/plan/prices",
    title: "Setting the prices",
    draw: (plan) => draw(view, plan),
  });
  return view.askingOwn("Limits, endings and markdowns").run();
}
