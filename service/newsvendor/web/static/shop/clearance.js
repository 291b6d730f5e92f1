// Which styles to mark down now.

import {
  answerCard,
  counted,
  day,
  element,
  figure,
  money,
  number,
  span,
  sum,
  table,
} from "../dom.js";
import { numberColumn, textColumn } from "../grid.js";
import { Decisions, notes, notesColumn, WIDE } from "./decisions.js";
import { unitOf } from "./options.js";

const SUMS = ["on_hand", "expected_leftover", "leftover_at_current_price", "gain"];
const whole = (units) => number(Math.round(units));
const isLowered = (one) => one.price < one.current_price;
const next = ({ next_markdown_price: price, next_markdown_date: date }) =>
  price && `${money(price)} about ${day(date, { day: "numeric", month: "short" })}`;

const COLUMNS = [
  numberColumn("Now", (one) => one.current_price, { format: money, minWidth: 88 }),
  numberColumn("New", (one) => one.price, {
    format: money,
    minWidth: 88,
    cellClassRules: { changed: ({ data }) => isLowered(data) },
  }),
  textColumn("Then", next, { flex: 1.8, ...WIDE }),
  numberColumn("Stock", (one) => one.on_hand, WIDE),
  numberColumn("Left over", (one) => one.expected_leftover, { format: whole, ...WIDE }),
  numberColumn("Gain", (one) => one.gain, { format: money, minWidth: 96, ...WIDE }),
  { ...notesColumn, flex: 2 },
];

const added = (lists) => lists[0].map((_, at) => sum(lists, (list) => list[at]));

// The sizes' bands do not add up to the style's, so it has none.
function historyOf(histories) {
  const [first] = histories;
  const ofAll = (figure) => added(histories.map(figure));
  return first && {
    ...first,
    usual_level: sum(histories, (one) => one.usual_level),
    sales: {
      ...first.sales,
      units: ofAll(({ sales }) => sales.units),
      sold_out: ofAll(({ sales }) => sales.sold_out).map((count) => count === histories.length),
    },
    forecast: { dates: first.forecast.dates, mean: ofAll(({ forecast }) => forecast.mean) },
  };
}

function projectionOf(projections) {
  const ofAll = (name) => added(projections.map((one) => one[name]));
  return projections[0] &&
    { dates: projections[0].dates, opening: ofAll("opening"), closing: ofAll("closing") };
}

function styleOf(sizes) {
  const [first] = sizes;
  if (!first.style || first.error) return { ...first, sizes };
  const present = (name) => sizes.map((one) => one[name]).filter(Boolean);
  const warned = sizes.flatMap(({ warnings }) => warnings);
  return {
    ...first,
    ...Object.fromEntries(SUMS.map((name) => [name, sum(sizes, (one) => one[name])])),
    item: first.style,
    name: null,
    sizes,
    history: historyOf(present("history")),
    projection: projectionOf(present("projection")),
    warnings: [...new Map(warned.map((one) => [one.message, one])).values()],
  };
}

// A row for each style, store and price. An item with an error has a row of its own.
const rowKey = (one) =>
  JSON.stringify([one.error ? one.item : one.style ?? one.item, one.store, one.current_price]);

const stylesOf = (results) => [...Map.groupBy(results, rowKey).values()].map(styleOf);

function describe(one) {
  const charge = isLowered(one)
    ? `Mark it down from ${money(one.current_price)} to ${money(one.price)} now`
    : `Keep the price${one.price ? ` of ${money(one.price)}` : ""}`;
  const later = next(one) ? `, and expect to go to ${next(one)}` : "";
  const gain = one.gain ? `. That gains about ${money(one.gain)}` : "";
  const rows = one.sizes.map((size) => [
    size.name ?? size.item,
    ...SUMS.map((name) =>
      size[name] === null ? "" : figure((name === "gain" ? money : whole)(size[name]))
    ),
  ]);
  const headers = ["Size", "Stock", "Left over", "With no markdown", "Gain"];
  return {
    headline: () => `${charge}${later}${gain}`,
    node: element("div", { class: "apart" }, table(headers, rows)),
  };
}

const find = (results, style) => stylesOf(results).find((one) => rowKey(one) === rowKey(style));

function draw(view, plan) {
  const count = plan.styles_marked_down;
  const headline = count ? `Mark down ${counted(count, "style")} now` : "Keep your prices for now";
  const left = `About ${whole(plan.expected_leftover)} units will be left`;
  const without = whole(sum(plan.results, (one) => one.leftover_at_current_price));
  const outcome = plan.gain
    ? `The markdowns of ${span(plan.for_dates)} gain about ${money(plan.gain)}. ${left}, ` +
      `against ${without} at today's prices. Ask again as the sales come in.`
    : `No markdown would pay from ${span(plan.for_dates)}. ${left}.`;
  const rows = stylesOf(plan.results).sort((one, other) =>
    isLowered(other) - isLowered(one) || other.gain - one.gain
  );
  const advice = (one) => (isLowered(one) ? "Mark down now" : next(one) ? "Later" : "Keep");
  return [
    answerCard(headline, outcome, view.downloads("markdowns")),
    view.table(plan, rows, COLUMNS, { describe, filters: { Advice: advice } }).node,
    notes(plan, view.context),
  ];
}

export function clearanceView(context) {
  const path = "v1/plan/clearance";
  const view = new Decisions(context, {
    path,
    find,
    title: "Working out the markdowns",
    draw: (plan) => draw(view, plan),
  });
  const { forms, schemaOf, request: { options, preview } } = context;
  const schema = schemaOf(`/${path}`);
  // One period is what an order covers by default, and would make this the season's last.
  const periods = options.goods === "seasonal" && options.periods > 1 ? options.periods : undefined;
  const label = `Left of the season, in ${unitOf(preview.understood)}`;
  const form = forms.object(
    { ...schema, properties: { ...schema.properties, periods: { type: "integer", label } } },
    { periods, discounts: schema.properties.discounts.default },
    Object.keys(schemaOf("/v1/plan").properties).filter((name) => name !== "periods"),
  );
  // Left empty, it must not fall back to the periods of an order.
  const read = () => ({ periods: undefined, ...form.read() });
  view.asking("The season's end and the markdowns allowed", { ...form, read }, !periods);
  return periods ? view.run() : view;
}
