// The options of a plan: first those that the files leave open, and the rest folded away.

import { element, percent } from "../dom.js";
import { input } from "../inputs.js";
import { asNumber } from "../notations.js";
import { COLUMN_OPTIONS, KINDS } from "./kinds.js";

const ASKED = ["margin", "periods", "lead_time", "country"];
const LIKELY_A_PERCENTAGE = 2;
const SET_BY_THE_PAGE = [
  ...Object.keys(KINDS),
  ...COLUMN_OPTIONS,
  ...["goods", "reading", "changes", "sent_orders", "only_item", "backtest", "include"],
  ...["purchase_order", "for_people", "strict", "id"],
];
const OTHER_NAMES = {
  England: "GB-ENG",
  Scotland: "GB-SCT",
  Wales: "GB-WLS",
  "Northern Ireland": "GB-NIR",
  "Great Britain": "GB",
  Britain: "GB",
  UK: "GB",
  USA: "US",
  Holland: "NL",
  "Czech Republic": "CZ",
  Turkey: "TR",
};

function countries() {
  const letters = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];
  const names = new Intl.DisplayNames("en", { type: "region", fallback: "none" });
  const isCurrent = (code) => names.of(code) && new Intl.Locale(`und-${code}`).region === code;
  const codes = letters.flatMap((first) => letters.map((second) => first + second)).filter(
    isCurrent,
  );
  return new Map([...codes.map((code) => [names.of(code), code]), ...Object.entries(OTHER_NAMES)]);
}

// Takes a country's name, or a code as the service does.
function countryInput(code) {
  const known = countries();
  const description = "For its public holidays. A code such as DE-BW names a region too.";
  const control = input(
    "country",
    { type: "string", description },
    [...known].find(([, own]) => own === code)?.[0] ?? code,
  );
  control.box.setAttribute("list", "countries");
  control.node.append(
    element(
      "datalist",
      { id: "countries" },
      [...known.keys()].sort().map((value) => element("option", { value })),
    ),
  );
  const read = () =>
    [...known].find(([name]) => name.toLowerCase() === control.read()?.toLowerCase())?.[1] ??
      control.read();
  return { ...control, read };
}

function marginInput(share) {
  const schema = {
    type: "string",
    minimum: 0,
    label: "Your usual margin, in %",
    description: "The share of the price that is profit, for items with no cost.",
  };
  const control = input("margin", schema, share && String(Number((100 * share).toPrecision(12))));
  const percentage = () => asNumber(control.read()?.replace(/\s*%$/, "").replace(",", ".") ?? "");
  // Below 1, it is far likelier to be a share than a margin of under 1%.
  return {
    ...control,
    read: () => (percentage() >= 1 && percentage() < 100 ? percentage() / 100 : undefined),
    isTyped: () => Boolean(control.read()),
  };
}

export function unitOf(understood) {
  const period = understood?.sales.period ?? "period";
  return period.endsWith("s") ? `spans of ${period}` : `${period}s`;
}

export function optionsForm(forms, schema, { missing, understood }, options) {
  const unit = unitOf(understood);
  const whole = (name, label, description, value) =>
    input(name, { type: "integer", minimum: 0, label, description }, value);
  const all = {
    margin: marginInput(options.margin),
    periods: whole(
      "periods",
      `One order covers, in ${unit}`,
      "The time from one order to the next.",
      options.periods ?? 1,
    ),
    lead_time: whole(
      "lead_time",
      `Delivery takes, in ${unit}`,
      "Leave it empty if they come on the day that you order.",
      options.lead_time,
    ),
    country: countryInput(options.country),
  };
  const asked = new Map(
    Object.entries(all).filter(([name]) =>
      missing.includes(name) || (understood && name === "periods")
    ),
  );
  const more = forms.object(
    schema,
    // The budget is shown even when it is empty.
    Object.fromEntries(
      Object.entries({ budget: undefined, ...options }).filter(([name, value]) =>
        value !== undefined || name === "budget"
      ),
    ),
    [...SET_BY_THE_PAGE, ...ASKED],
  );
  const own = Object.keys(schema.properties).filter((name) => !SET_BY_THE_PAGE.includes(name));
  // While a file is refused, nothing is asked, and earlier answers must not be lost.
  const emptied = own.filter((name) => understood || !ASKED.includes(name));
  return {
    node: element(
      "div",
      { class: "asking" },
      element("div", { class: "fields" }, [...asked.values()].map(({ node }) => node)),
      more.node,
    ),
    read: () => ({
      ...Object.fromEntries(emptied.map((name) => [name, undefined])),
      ...more.read(),
      ...Object.fromEntries([...asked].map(([name, control]) => [name, control.read()])),
    }),
    find: (path) => asked.get(path[0])?.find() ?? more.find(path),
    faults(hasItems) {
      const isNeeded = all.margin.isTyped() || (!hasItems && !more.read()?.service_level);
      const isWrong = asked.has("margin") && isNeeded && all.margin.read() === undefined;
      const rate = more.read()?.holding_rate;
      return [
        isWrong && {
          field: "margin",
          message: "Enter a percentage from 1 to 99, such as 40. Or add an item list with costs.",
        },
        rate >= LIKELY_A_PERCENTAGE && {
          field: "holding_rate",
          message: `That is ${percent(rate)} of the cost a year. Do you mean ${rate}%?`,
        },
      ].filter(Boolean);
    },
  };
}
