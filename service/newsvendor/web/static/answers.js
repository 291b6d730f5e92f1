// A model's answer: one sentence, then pictures.

import { bars, ladder, line } from "./charts.js";
import {
  answerCard,
  card,
  chance,
  counted,
  element,
  exact,
  figure,
  hint,
  number,
  percent,
  sum,
  table,
  warnings,
  wide,
} from "./dom.js";
import { label, spaced } from "./labels.js";

const MOST_BARS = 20;
const PRESSING_CHANCE = 0.1;
const KNOWS_MORE =
  "A rule earns more than the answer only by knowing demand, or by dropping one of your conditions.";
const LOOKS_LESS_FAR =
  "A rule may earn more until the next delivery, at the cost of later periods.";
const HOW = {
  proven: "This is proven to be the best decision.",
  searched: "This is the best decision that a wide search found.",
  evaluated: "This scores the decision that you fixed.",
};

export const totalOrder = (decision) =>
  decision.quantity ?? sum(decision.products, ({ quantity }) => quantity);

function describe(decision) {
  if (!decision.products && decision.quantity === undefined) {
    return `Charge ${exact(decision.price)}`;
  }
  const units = `${exact(totalOrder(decision))} units`;
  if (decision.products) {
    const listed = decision.products.filter((product) => product.listed).length;
    return `Stock ${listed} of ${decision.products.length} products, ordering ${units}`;
  }
  const order = decision.quantity ? `Order ${units}` : "Order nothing";
  if (decision.price) return `${order} and sell at ${exact(decision.price)}`;
  if (decision.prices) {
    const [first, ...later] = decision.prices.map(exact);
    return `${order}, open at ${first}${
      later.length ? ` and mark down to ${later.join(", ")}` : ""
    }`;
  }
  if (decision.discount_at_stock === undefined) return order;
  return `${order} and ${
    decision.discount_at_stock === null
      ? "never discount"
      : `discount when ${number(decision.discount_at_stock)} are left`
  }`;
}

const sentence = ({ decision, expected_profit: profit }) =>
  `${describe(decision)}; expect a ${profit < 0 ? "loss" : "profit"} of ${
    number(Math.abs(profit))
  }`;

function curve({ curve: points, decision, expected_profit: profit }) {
  if (!decision.products) {
    const marked = [decision.quantity, profit];
    return card(
      "Profit against quantity",
      line(
        points.map((point) => [point.quantity, point.expected_profit]),
        "Units ordered",
        "Expected profit",
        marked,
      ),
    );
  }
  const marked = [decision.products.filter((product) => product.listed).length, profit];
  return card(
    "Profit against the size of the range",
    line(
      points.map((point) => [point.size, point.expected_profit]),
      "Products listed",
      "Expected profit",
      marked,
    ),
  );
}

function money({ breakdown, expected_profit: profit }) {
  const lines = Object.entries(breakdown).filter(([, value]) => Math.abs(value) > 1e-9);
  lines.sort((one, other) => other[1] - one[1]);
  return card(
    "Where the money goes",
    bars([...lines.map(([name, value]) => [spaced(name), value, true]), [
      "Expected profit",
      profit,
    ]]),
  );
}

function risk(figures) {
  const rows = [
    ["Good season (1 in 20)", figures.profit_p95, true],
    ["Typical season", figures.profit_p50],
    ["Bad season (1 in 20)", figures.profit_p5, true],
    ["Average of worst 5%", figures.worst_5_percent_mean, true],
  ];

  return card(
    "How the profit may turn out",
    bars(rows),
    hint(`The chance of a loss is ${chance(figures.loss_probability)}.`),
  );
}

function range(products, title = "The range, product by product") {
  const named = products.map((product, at) => ({ ...product, id: product.id ?? `Item ${at + 1}` }));
  const rows = named.map((
    one,
  ) => [
    one.id,
    one.listed ? one.quantity : "not stocked",
    one.expected_sales,
    one.expected_leftover,
    one.expected_profit,
  ]);
  const picture = bars(
    named.filter((one) => one.listed).slice(0, MOST_BARS).map((one) => [one.id, one.quantity]),
    "Units to order",
  );
  return wide(
    card(title, picture, table(["Product", "Order", "Sales", "Left over", "Profit"], rows)),
  );
}

function rules(comparisons, whyMore) {
  const rows = comparisons.map((
    rule,
  ) => [label(rule.name), describe(rule.decision), rule.expected_profit, -rule.profit_given_up]);
  const picture = bars(
    comparisons.map((rule) => [label(rule.name), -rule.profit_given_up]),
    "Difference in profit",
  );
  const note = comparisons.some((rule) => rule.profit_given_up < -1e-6) &&
    hint(whyMore);
  return wide(
    card(
      "What other rules would give up",
      picture,
      table(["Rule", "Decision", "Profit", "Difference"], rows),
      note,
    ),
  );
}

const outcomes = (answer, whyMore = KNOWS_MORE) => [
  money(answer),
  answer.risk && risk(answer.risk),
  answer.comparisons && rules(answer.comparisons, whyMore),
];

function limit(name, use) {
  return use &&
    `${number(use.used)} of the ${name} of ${
      number(use.limit)
    } is used; one more would earn about ${number(use.shadow_price)}.`;
}

function aim({ objective, service_floor_cost: floorCost }, request) {
  const { tail, target } = request.objective ?? {};
  const reached = {
    cvar: () =>
      `The worst ${exact(100 * tail)}% of seasons average a profit of ${number(objective.value)}`,
    target_probability: () =>
      `The chance of a profit of ${exact(target)} or more is ${exact(100 * objective.value)}%`,
    worst_case: () =>
      `Under the worst demand with this average and spread, expect ${number(objective.value)}`,
  }[objective?.type];
  return [
    reached && `${reached()}. The order is chosen for that, not for the average profit.`,
    floorCost > 0 && `Your floor on service gives up ${number(floorCost)} of profit.`,
  ];
}

const serving = ({ service, decision }) =>
  `serves ${percent(service.fill_rate)} of demand, and the chance ${
    decision.products ? "that a product sells" : "of selling"
  } out is ${percent(1 - service.in_stock_probability)}.`;

export function decisionView(answer, request) {
  const { decision } = answer;
  const pictures = [
    decision.products && range(decision.products),
    answer.steps && card("The markdown ladder", ladder(answer.steps)),
    answer.curve && curve(answer),
    outcomes(answer),
  ];
  return [
    answerCard(
      sentence(answer),
      aim(answer, request),
      [
        answer.units.demand > 0 &&
        `${answer.units.drop_shipped ? "With the drop-shipper, it" : "It"} ${serving(answer)}`,
        HOW[answer.optimality],
      ].filter(Boolean)
        .join(" "),
      limit("budget", answer.budget),
      limit("capacity", answer.capacity),
    ),
    warnings(answer.warnings),
    element("div", { class: "cards" }, pictures),
  ];
}

function projected(projection, arrives) {
  const rows = projection.map(({ period, stock, sales, waste, sell_out_probability: risked }) => [
    `${period ? `In ${period}` : "Now"}${period === arrives ? ", with this order" : ""}`,
    stock,
    sales,
    waste,
    figure(chance(risked)),
  ]);
  const stock = projection.map((one) => [one.period, one.stock]);
  return wide(
    card(
      "The stock to expect",
      stock.length > 1 && line(stock, "Periods from now", "Units on the shelf", stock[arrives]),
      table(["Period", "Stock", "Sales", "Waste", "Chance of selling out"], rows),
    ),
  );
}

export function reorderView(answer, { lead_time: arrives = 0 }) {
  const { projection, sell_out_before_arrival: early } = answer;
  const likely = projection.find((one) => one.period < arrives && one.sell_out_probability >= 0.5);
  const when = likely && (likely.period ? `in ${counted(likely.period, "period")}` : "at once");
  const shortage = `The chance of running out before an order placed now arrives is ${
    chance(early)
  }.`;
  const isPressing = early >= PRESSING_CHANCE;
  const pictures = [
    projected(projection, arrives),
    answer.curve && curve(answer),
    outcomes(answer, LOOKS_LESS_FAR),
  ];
  return [
    answerCard(
      `${sentence(answer)} from this delivery to the next`,
      arrives > 0 && element(
        "p",
        { class: isPressing && "warning" },
        shortage,
        isPressing && when && ` It is likely ${when}.`,
        isPressing &&
          " Only a quicker delivery can help, and the figures here leave those sales out.",
      ),
      `From this delivery to the next, it ${serving(answer)} ${HOW[answer.optimality]}`,
    ),
    warnings(answer.warnings),
    element("div", { class: "cards" }, pictures),
  ];
}

function markdownRules({ markdowns, path }) {
  const headers = markdowns.map(({ price }) => `Go to ${exact(price)} if stock is above`);
  const rows = path.map(({ period, stock, sales }) => [
    period ? `In ${period}` : "Now",
    ...markdowns.map((rule) => rule.above_stock[period] ?? "never"),
    stock,
    sales,
  ]);
  return wide(
    card(
      "When to mark down",
      table(["Period", ...headers, "Expected stock", "Expected sales"], rows),
    ),
  );
}

export function clearanceView(answer) {
  const { decision, path, units, expected_profit: profit } = answer;
  const stock = [...path.map((one) => one.stock), units.leftover];
  const pictures = [
    markdownRules(answer),
    card("The stock to expect", line([...stock.entries()], "Periods from now", "Units")),
    card(
      "The price to expect",
      line(path.map((one) => [one.period, one.price]), "Periods from now", "Mean price"),
    ),
    outcomes(answer),
  ];
  return [
    answerCard(
      `${describe(decision)} now; expect the stock to bring ${number(profit)}`,
      `About ${number(units.leftover)} units will be left. What the stock cost is not counted.`,
      HOW[answer.optimality],
    ),
    warnings(answer.warnings),
    element("div", { class: "cards" }, pictures),
  ];
}

export function fashionView(answer) {
  const verdict = answer.more_fashionable
    ? `${label(answer.more_fashionable)} is more fashion-like`
    : answer.majorises === "both"
    ? "The two are equally fashion-like"
    : "Neither is more fashion-like throughout";
  const about = (name) => {
    const price = answer[name].price_for_target;
    return `${label(name)}: ${sentence(answer[name])}.${
      price === null
        ? ""
        : ` It earns ${number(answer.target_profit)} at a price of ${exact(price)}.`
    }`;
  };
  return [
    answerCard(verdict, about("a"), about("b")),
    warnings(answer.warnings),
    ["a", "b"].map((name) => range(answer[name].decision.products, label(name))),
  ];
}
