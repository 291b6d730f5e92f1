// Which items to keep.

import { bars } from "../charts.js";
import {
  answerCard,
  card,
  counted,
  element,
  exact,
  fill,
  hint,
  labelled,
  money,
  number,
  percent,
  span,
  sum,
} from "../dom.js";
import { numberColumn, textColumn } from "../grid.js";
import { Decisions, nameOf, notes, notesColumn, WIDE } from "./decisions.js";

const MOST_BARS = 30;

const verdict = ({ listed, error }) => (error ? "No answer" : listed ? "Keep" : "Drop");

const COLUMNS = [
  textColumn("Verdict", verdict, {
    minWidth: 75,
    cellClassRules: { changed: ({ data }) => data.listed === false },
  }),
  numberColumn("Order", (one) => one.quantity, { minWidth: 68 }),
  numberColumn("Own demand", (one) => one.own_demand, { format: number, minWidth: 130, ...WIDE }),
  textColumn("Category", (one) => one.category, WIDE),
  notesColumn,
];

function picture({ results, categories }) {
  const ranges = categories.toSorted((one, other) => other.gain - one.gain);
  const title = ({ category, store }) =>
    [category ?? "No category", store].filter(Boolean).join(", ");
  const options = ranges.map((range, at) =>
    element("option", { value: at }, `${title(range)}: keep ${range.listed} of ${range.products}`)
  );
  const [choice, holder] = [
    element("select", { id: "range", onchange: show }, options),
    element("div"),
  ];
  function show() {
    const range = ranges[choice.value];
    const items = results.filter((one) =>
      !one.error && title(one).toLowerCase() === title(range).toLowerCase()
    );
    // Of a long range, the slow end is where the decisions are.
    const shown = items.sort((one, other) => other.own_demand - one.own_demand).slice(-MOST_BARS);
    const rows = shown.map((
      one,
    ) => [`${one.listed ? "" : "Drop: "}${nameOf(one)}`, one.own_demand, !one.listed]);
    fill(
      holder,
      bars(rows, "Shoppers who want it first"),
      hint(`Of those who miss an item, ${percent(range.lost_if_unlisted)} are taken to leave.`),
    );
  }
  show();
  return card(
    "One range at a time",
    element("div", { class: "tools" }, labelled("Range", choice)),
    holder,
  );
}

function draw(view, plan) {
  const [listed, products, gain] = ["listed", "products", "gain"].map((name) =>
    sum(plan.categories, (range) => range[name])
  );
  const headline = listed < products
    ? `Drop ${number(products - listed)} of ${counted(products, "listing")}`
    : "Keep every item";
  const effect = listed < products &&
    `Against keeping all, that ${gain < 0 ? "costs" : "gains"} about ${money(Math.abs(gain))} for ${
      span(plan.for_dates)
    }.`;
  const describe = (one) => ({
    headline:
      () => (one.listed ? `Keep it, and order ${exact(one.quantity)}` : "Drop it from the range"),
  });
  const rows = plan.results.toSorted((one, other) =>
    (other.listed === false) - (one.listed === false)
  );
  return [
    answerCard(headline, effect, view.downloads("range")),
    plan.categories.length > 0 && picture(plan),
    view.table(plan, rows, COLUMNS, { describe, filters: { Verdict: verdict } }).node,
    notes(plan, view.context),
  ];
}

export function rangeView(context) {
  const view = new Decisions(context, {
    path: "v1/plan/range",
    title: "Choosing the ranges",
    draw: (plan) => draw(view, plan),
  });
  return view.askingOwn("Shelf space, and how shoppers switch").run();
}
