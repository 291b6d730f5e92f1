// Plain words for the API's names. A name that has none is shown with spaces.

// Those of the fields come from the service, since a table's header may use them too.
const WORDS = {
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
const CODE_NAMES = new Set();

export function learnNames(labels, schemas) {
  Object.assign(WORDS, labels);
  const fields = Object.values(schemas).flatMap(({ properties = {} }) =>
    Object.entries(properties)
  );
  for (const [name, field] of fields) {
    [name, field.const, ...(field.enum ?? [])].forEach((one) => CODE_NAMES.add(one));
  }
}

export function spaced(name) {
  const words = String(name).replaceAll("_", " ");
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export const label = (name) => (Object.hasOwn(WORDS, name) ? WORDS[name] : spaced(name));

export const isPosition = (step) => /^\d+$/.test(step);

export const pathLabel = (path) =>
  path.map((step) => (isPosition(step) ? `no. ${Number(step) + 1}` : label(step))).join(" › ");

// A path, a name with underscores, a word that the form does not use, or a field that is at fault.
const CODE =
  /\b(?:[a-z]\w*(?:[._]\w+)+|salvage|cvar|(?:low|high)(?= \()|(?<=^|[:.,] )[a-z]+(?=: ))\b/g;

const LISTED = /(?<=(?:The fields here are|Must be one of) [^.]*)(?<= )'?[a-z]+'?(?=[,.]| or )/g;

// The API's texts name fields as code does. An item's id may look the same, and is left alone.
export const plain = (text = "") =>
  text.replace(CODE, inWords).replace(/'(“.*?”)'/g, "$1").replace(LISTED, inWords);

function inWords(name) {
  const path = name.replaceAll("'", "").split(".");
  const isOurs = path.every((step) => isPosition(step) || CODE_NAMES.has(step));
  return isOurs ? `“${pathLabel(path)}”` : name;
}

// The schemas state each field's unit in its description.
const UNIT =
  /,? (?:in (money per unit per time unit|money per unit|money|time units|units)|from (0 to (?:below )?1))(?=[.;]|$)/;

export function splitUnit(description = "") {
  const found = description.match(UNIT);
  const hint = description.replace(UNIT, "");
  // A hint of a few words only repeats the label.
  return { unit: found && (found[1] ?? found[2]), hint: hint.split(" ").length > 3 ? hint : "" };
}
