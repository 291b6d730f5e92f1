// The answers of the fitting routes. Each can be carried into the question that uses it.

import { bars, line } from "./charts.js";
import { actions, answerCard, card, element, exact, number, span, table, warnings } from "./dom.js";
import { label, plain } from "./labels.js";
import { linkTo } from "./links.js";

function view(answer, sentence, detail, [text, model, estimate], picture) {
  const onward = actions(
    element("a", { class: "button primary", href: linkTo(model, { estimate }) }, text),
  );
  return [answerCard(sentence, detail, onward), warnings(answer.warnings), picture];
}

function demand(answer, request) {
  const { mean, sd, for_dates: dates } = answer;
  const when = dates ? `for ${span(dates)}` : "a period";
  const history = line(request.sales.map((units, at) => [at + 1, units]), "Period", "Units sold");
  const next = ["Decide the order", "newsvendor", { demand: answer.demand }];
  return view(
    answer,
    `Expect demand of ${number(mean)} units ${when}, give or take ${number(sd)}`,
    plain(answer.reason),
    next,
    card("The history", history),
  );
}

function curve(answer) {
  const { demand_curve: fitted, noise, min_price, max_price } = answer;
  const isLinear = fitted.type === "linear";
  const sentence = isLinear
    ? `Raising the price by 1 loses ${number(fitted.slope)} units of sales`
    : `Raising the price by 1% loses ${number(fitted.elasticity)}% of sales`;
  const at = (
    price,
  ) => (isLinear
    ? Math.max(fitted.intercept - fitted.slope * price, 0)
    : fitted.scale * price ** -fitted.elasticity);
  const prices = Array.from(
    { length: 21 },
    (_, step) => min_price + ((max_price - min_price) * step) / 20,
  );
  const estimates = table(
    ["Parameter", "Estimate", "Standard error"],
    answer.estimates.map((one) => [label(one.name), one.value, one.standard_error]),
  );
  const picture = card(
    "The fitted curve",
    line(prices.map((price) => [price, at(price)]), "Price", "Units a period"),
    estimates,
  );
  const next = ["Decide the price", "pricing", {
    demand_curve: fitted,
    noise,
    min_price,
    max_price,
  }];
  return view(
    answer,
    sentence,
    `This holds for prices from ${exact(min_price)} to ${exact(max_price)}.`,
    next,
    picture,
  );
}

function choice(answer) {
  const { products, no_purchase_preference, customers } = answer;
  const ranked = products.map(({ id, preference }) => [id, preference]).sort((one, other) =>
    other[1] - one[1]
  );
  const next = ["Decide the range", "assortment/logit", {
    products,
    no_purchase_preference,
    customers,
  }];
  return view(
    answer,
    `Shoppers like ${ranked[0][0]} best`,
    "Buying nothing has a preference of 1.",
    next,
    card("Preferences", bars(ranked.slice(0, 20))),
  );
}

function completeAssortment(answer) {
  const { complete_assortment } = answer;
  const rows = answer.periods.map((
    one,
  ) => [one.period, one.variants, one.lowest_complete_stock ?? "never complete"]);
  const next = ["Decide the order", "broken-assortment", { complete_assortment }];
  const picture = card("By period", table(["Period", "Variants", "Least complete stock"], rows));
  return view(
    answer,
    `Sizes and colours start to go missing below ${number(complete_assortment)} units`,
    null,
    next,
    picture,
  );
}

export const ESTIMATE_VIEWS = {
  "demand/fit": demand,
  "demand/fit-curve": curve,
  "demand/fit-choice": choice,
  "demand/complete-assortment": completeAssortment,
};
