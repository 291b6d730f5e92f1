// Why an order is what it is, and why it needs a look.

import { chance, counted, day, exact, figure, isAbsent, money, number } from "../dom.js";

const SMALLEST_EFFECT = 0.04;
const LIKELY_BEFORE_DELIVERY = 0.3;
// Fresh goods are meant to sell out often, so there it also takes a loss of many sales.
const LIKELY_AFTER_DELIVERY = 0.5;
const POOR_FILL_RATE = 0.75;
const FEWEST_LOST = 2;
// Unusual is this many times more or less than lately, and this many sds of a count away.
const UNUSUAL_RATIO = 1.5;
const UNUSUAL_SDS = 3;
// These explain an order, but call for no check.
const HARMLESS = [
  "not_worth_ordering",
  "ordered_for_several_cycles",
  "intermittent_demand",
  "already_ordered",
];
// It says nothing of any one order.
const ABOUT_THE_SHOP = "holding_cost_assumed";
const LONGEST_COVER = 999;
const FEWEST_TO_SHARE = 4;
const NO_STOCK = {
  message:
    "No file gives your stock, so these orders fill empty shelves. Add an item list with it.",
};
const EFFECTS = { price: "price effect", range: "range effect", life: "age and ending" };
const LINES = {
  demand: "Demand until the next delivery",
  safety_stock: "Safety stock, since demand is unsure",
  stock_at_arrival: "Stock that will still be there",
  open_orders: "Open orders that come later",
  expiring: "Stock that will expire unsold",
  surplus: "Stock beyond what is needed",
  not_worth_it: "Needed, but would not pay",
  minimum: "Its minimum, or its supplier's",
  lots: "Ordering in lots",
  packs: "Whole packs",
  service_level: "Service level",
  max_quantity: "Largest order",
  max_cover: "Most cover",
  budget: "Budget",
  change: "Your change",
};

export const periodsOf = (count, period) =>
  period.endsWith("s") ? `${number(count)} × ${period}` : counted(count, period);

export function coverOf(count, period) {
  if (count >= LONGEST_COVER) return `${LONGEST_COVER}+ ${periodsOf(2, period).slice(2)}`;
  return periodsOf(Number(count.toFixed(count < 10 ? 1 : 0)), period);
}

// An order for one season or day has no reasons, but its sum is short.
function simpleSum({ quantity, expected_demand: demand, on_hand: stock, on_order: coming }) {
  const spare = quantity + (stock ?? 0) + (coming ?? 0) - demand;
  return [
    ["Expected demand", demand],
    [spare > 0 ? "Spare, beyond that" : "Not worth stocking, or not allowed", spare],
    ["In stock", -stock],
    ["On order", -coming],
  ];
}

// The rows of a table, with the order as their sum. The second takes up the rounding.
export function linesOf(order) {
  const { reasons, quantity } = order;
  if (order.in_stock_probability === undefined || isAbsent(order.expected_demand)) return undefined;
  const exactly = reasons
    ? Object.entries(LINES).map(([name, text]) => [text, reasons[name]])
    : simpleSum(order);
  const tenths = (units) => Number((units || 0).toFixed(1));
  const rows = exactly.map(([text, units]) => [text, tenths(units)]);
  rows[1][1] = tenths(rows[1][1] + quantity - rows.reduce((all, [, units]) => all + units, 0));
  const written = (units) => figure(exact(units).replace("-", "−"));
  return [...rows.filter(([, units]) => units), ["Order", quantity]].map(([text, units]) => [
    text,
    written(units),
  ]);
}

// How long a reorder lasts, and when the shelf would be empty without it.
export function lasting({ reasons, quantity, cover, runs_out: runsOut }, period) {
  if (!reasons) return undefined;
  const subject = quantity ? "From its delivery, it and the stock last" : "The stock lasts";
  const lasts = isAbsent(cover) ? "longer than the demand" : `about ${coverOf(cover, period)}`;
  const from = quantity || isAbsent(cover) ? "" : " beyond the day that an order would come";
  const empty = runsOut ? ` With no order, it would run out on ${day(runsOut)}.` : "";
  return `${subject} ${lasts}${from}.${empty}`;
}

export function why(order, period) {
  const stock = [
    order.on_hand > 0 && `${exact(order.on_hand)} on hand`,
    order.on_order > 0 && `${exact(order.on_order)} on order`,
  ];
  if (!order.history) return ["Forecast from similar items", ...stock].filter(Boolean).join("; ");
  const { usual_level: usual, effects, forecast } = order.history;
  if (!usual) return ["No demand is expected", ...stock].filter(Boolean).join("; ");
  const named = (
    name,
  ) => (name === "weekday" && forecast.dates.length === 1
    ? day(forecast.dates[0], { weekday: "long" })
    : EFFECTS[name] ?? name.replaceAll("_", " "));
  const told = effects
    .filter(({ factor }) => Math.abs(factor - 1) >= SMALLEST_EFFECT)
    .map(({ name, factor }) =>
      `${named(name)} ${factor > 1 ? "+" : "−"}${Math.round(100 * Math.abs(factor - 1))}%`
    );
  const level = usual >= 10 ? Math.round(usual) : Number(usual.toPrecision(2));
  return [
    `Usually ${number(level)} ${period.endsWith("s") ? "in" : "a"} ${period}`,
    ...told,
    ...stock,
  ].filter(Boolean).join("; ");
}

export function givenUp({ suggested_quantity: suggested, profit_given_up: loss }) {
  if (isAbsent(suggested)) return "";
  const before = `The plan said ${exact(suggested)}.`;
  if (isAbsent(loss)) return before;
  return loss < -0.005
    ? `${before} Yours earns about ${
      money(-loss)
    } more, but the plan kept to your terms and limits.`
    : `${before} Yours gives up about ${money(Math.abs(loss))}.`;
}

function runningOut(order, knowsStock) {
  if (knowsStock && order.sell_out_before_arrival >= LIKELY_BEFORE_DELIVERY) {
    return `${chance(order.sell_out_before_arrival)} chance of running out before delivery`;
  }
  const sellsOut = 1 - order.in_stock_probability;
  const losesMuch = order.fill_rate < POOR_FILL_RATE &&
    order.expected_demand * (1 - order.fill_rate) >= FEWEST_LOST;
  return losesMuch && sellsOut > LIKELY_AFTER_DELIVERY &&
    `${chance(sellsOut)} chance of running out`;
}

function unusual({ expected_demand: expected, recent_sales: recent }) {
  if (isAbsent(recent)) return false;
  const [low, high] = [Math.min(expected, recent), Math.max(expected, recent)];
  const isFar = high > UNUSUAL_RATIO * low && high - low > UNUSUAL_SDS * Math.sqrt(low + 1);
  return isFar &&
    `Forecast ${number(Math.round(expected))}, against ${number(Math.round(recent))} lately`;
}

// A warning that most orders have is said once, and singles none of them out.
export function sharedWarnings({ results: orders, understood }) {
  const lacksStock = !understood.items?.columns.on_hand && orders.some(({ arrives }) => arrives);
  const byCode = Map.groupBy(orders.flatMap(({ warnings }) => warnings), ({ code }) => code);
  const isShared = (alike) =>
    alike[0].code === ABOUT_THE_SHOP ||
    (alike.length >= FEWEST_TO_SHARE && alike.length > orders.length / 2 &&
      !HARMLESS.includes(alike[0].code));
  const common = [...byCode.values()].filter(isShared).map(([{ code, message }]) => ({
    code,
    message: `For ${counted(byCode.get(code).length, "item")}: ${message}`,
  }));
  return lacksStock ? [NO_STOCK, ...common] : common;
}

// The most pressing first. Those that are the page's own repeat nothing that the service said.
export function concerns(order, shared) {
  const warned = order.warnings.filter(({ code }) =>
    !HARMLESS.includes(code) && !shared.some((one) => one.code === code)
  );
  const found = [
    { kind: "Likely to run out", text: runningOut(order, !shared.includes(NO_STOCK)), isOwn: true },
    { kind: "Unusual", text: unusual(order), isOwn: true },
    { kind: "Warned", text: warned.map(({ message }) => message).join(" ") },
    { kind: "No order", text: order.error },
  ];
  return found.map((one, rank) => ({ ...one, rank })).filter(({ text }) => text);
}
