// Plain words for the API's names. A name that is not here is shown with spaces.

const WORDS = {
  id: "Name",
  price: "Selling price",
  cost: "Purchase cost",
  salvage: "Leftover value",
  mean: "Average",
  sd: "Spread (sd)",
  low: "Lowest",
  high: "Highest",
  mode: "Likeliest",
  distribution: "Shape",
  type: "Kind",
  family: "Shape",
  order: "Order terms",
  on_hand: "Stock on hand",

  min_quantity: "Smallest order",
  max_quantity: "Largest order",
  min_price: "Lowest price",
  max_price: "Highest price",
  max_products: "Most products",
  count: "How many",
  max_count: "Or choose up to",
  min_in_stock_probability: "Least in-stock chance",
  min_fill_rate: "Least fill rate",
  max_reservation_price: "Most anyone would pay",
  utility_loss: "Wrong-size discount",
  complete_assortment: "Stock for a full range",
  no_purchase_preference: "Appeal of not buying",
  noise: "Uncertainty around the curve",
  for_dates: "Dates to cover",
  a: "Category A",
  b: "Category B",
  cvar: "Best in bad seasons",
  target_probability: "Reach a target",
  mean_demand: "Order average demand",
  plan: "This plan",
  last_time: "Same as last time",
  mean_of_last_4: "Average of the last 4",
  quantile_of_last_12: "Quantile of the last 12",
  weeks_of_cover: "Weeks of cover",
  min_max: "Minimum and maximum",
  tuned_rule: "Moving average, tuned with hindsight",
  perfect_foresight: "Knowing the future",
  max_price_change: "Largest price change",
  best_single_price: "Best price, held to the end",
  riskless: "Ignore uncertainty",
  riskless_price: "Ignore risk in the price",
  classic_order: "Ignore missing sizes",
  independent: "List all, no switching",
  transfer_only: "Pick range, no switching",
  substitution_only: "List all, with switching",
  sequential: "Range, then quantities",
  joint: "Range with quantities",
};

export function spaced(name) {
  const words = String(name).replaceAll("_", " ");
  return words[0].toUpperCase() + words.slice(1);
}

export const label = (name) => (Object.hasOwn(WORDS, name) ? WORDS[name] : spaced(name));

export const pathLabel = (path) =>
  path.map((step) => (/^\d+$/.test(step) ? `no. ${Number(step) + 1}` : label(step))).join(" › ");

// The API's texts name other fields as code does; show those names as the form does.
export const plain = (text = "") =>
  text.replace(/\b[a-z]+(_[a-z]+)+\b/g, (name) => `“${label(name)}”`);

// The schemas state each field's unit in its description.
const UNIT =
  /,? (?:in (money per unit per time unit|money per unit|money|time units|units)|from (0 to (?:below )?1))(?=[.;]|$)/;

export function splitUnit(description = "") {
  const found = description.match(UNIT);
  const hint = description.replace(UNIT, "");
  // A hint of a few words only repeats the label.
  return { unit: found && (found[1] ?? found[2]), hint: hint.split(" ").length > 3 ? hint : "" };
}
