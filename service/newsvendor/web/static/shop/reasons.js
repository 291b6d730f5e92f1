// Why an order is what it is, and why it needs a look.

import { day, exact, isAbsent, money, number, percent } from "../dom.js";

const SMALLEST_EFFECT = 0.04;
const LIKELY_BEFORE_DELIVERY = 0.3;
const LIKELY_AFTER_DELIVERY = 0.5;
// Unusual is this many times more or less than lately, and this many sds of a count away.
const UNUSUAL_RATIO = 1.5;
const UNUSUAL_SDS = 3;
// These explain an order, but call for no check.
const HARMLESS = ["not_worth_ordering", "ordered_for_several_cycles", "intermittent_demand"];
const FEWEST_TO_SHARE = 4;

export function why(order, period) {
  const stock = [
    order.on_hand > 0 && `${exact(order.on_hand)} on hand`,
    order.on_order > 0 && `${exact(order.on_order)} on order`,
  ];
  if (!order.history) return ["Forecast from similar items", ...stock].filter(Boolean).join("; ");
  const { usual_level: usual, effects, forecast } = order.history;
  const named = (
    name,
  ) => (name === "weekday" && forecast.dates.length === 1
    ? day(forecast.dates[0], { weekday: "long" })
    : name.replaceAll("_", " "));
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

function runningOut(order) {
  if (order.sell_out_before_arrival >= LIKELY_BEFORE_DELIVERY) {
    return `${percent(order.sell_out_before_arrival)} chance of running out before delivery`;
  }
  const chance = 1 - order.in_stock_probability;
  return chance > LIKELY_AFTER_DELIVERY && `${percent(chance)} chance of running out`;
}

function unusual({ expected_demand: expected, recent_sales: recent }) {
  if (isAbsent(recent)) return false;
  const [low, high] = [Math.min(expected, recent), Math.max(expected, recent)];
  const isFar = high > UNUSUAL_RATIO * low && high - low > UNUSUAL_SDS * Math.sqrt(low + 1);
  return isFar &&
    `Forecast ${number(Math.round(expected))}, against ${number(Math.round(recent))} lately`;
}

// A warning that most orders have is said once, and singles none of them out.
export function sharedWarnings(orders) {
  const byCode = Map.groupBy(orders.flatMap(({ warnings }) => warnings), ({ code }) => code);
  const isShared = (alike) =>
    alike.length >= FEWEST_TO_SHARE && alike.length > orders.length / 2 &&
    !HARMLESS.includes(alike[0].code);
  return [...byCode.values()].filter(isShared).map(([{ code, message }]) => ({
    code,
    message: `For most items: ${message}`,
  }));
}

// The most pressing first. Each has a `kind` to filter by, a `text`, and its `rank`.
export function concerns(order, shared) {
  const warned = order.warnings.filter(({ code }) =>
    !HARMLESS.includes(code) && !shared.some((one) => one.code === code)
  );
  const found = [
    ["Likely to run out", !order.error && runningOut(order)],
    ["Unusual", unusual(order)],
    ["Warned", warned.map(({ message }) => message).join(" ")],
    ["No order", order.error],
  ];
  return found.map(([kind, text], rank) => ({ kind, text, rank })).filter(({ text }) => text);
}
