// "What if": one input varied around the request that was just answered.

import { totalOrder } from "./answers.js";
import { call } from "./api.js";
import { line } from "./charts.js";
import { actions, card, element, fill, labelled } from "./dom.js";
import { pathLabel } from "./labels.js";
import { curlButton } from "./workspace.js";

const STEPS = 10;
const WHOLE = /(count|max_products|pack_size|^stock|^periods)$/;

function numbersIn(value, path = []) {
  if (typeof value === "number") return [[path.join("."), value]];
  const isWalked = value && typeof value === "object" &&
    !(Array.isArray(value) && typeof value[0] !== "object");
  return isWalked
    ? Object.entries(value).flatMap(([name, part]) => numbersIn(part, [...path, name]))
    : [];
}

const title = (field) => pathLabel(field.split("."));

export function sensitivityCard(model, request) {
  const current = new Map(numbersIn(request));
  const field = element(
    "select",
    { id: "what-if" },
    [...current.keys()].map((name) => element("option", { value: name }, title(name))),
  );
  const [from, to] = ["from", "to"].map((name) =>
    element("input", { id: `what-if-${name}`, type: "number", step: "any", required: true })
  );
  const output = element("div", { class: "cards", "aria-live": "polite" });
  const suggest = () => {
    const value = current.get(field.value);
    [from.value, to.value] = (value ? [0.75 * value, 1.25 * value] : [0, 1]).map((end) =>
      Number(end.toPrecision(3))
    );
  };
  const body = () => {
    const spaced = Array.from(
      { length: STEPS + 1 },
      (_, at) => from.valueAsNumber + ((to.valueAsNumber - from.valueAsNumber) * at) / STEPS,
    );
    const values = spaced.map((
      value,
    ) => (WHOLE.test(field.value) ? Math.round(value) : Number(value.toPrecision(10))));
    return { model, request, field: field.value, values: [...new Set(values)] };
  };
  async function onsubmit(event) {
    event.preventDefault();
    output.replaceChildren("Working…");
    try {
      const answer = await call("v1/sensitivity", body());
      const plot = (name, figure) =>
        line(
          answer.results.filter((one) => !one.error).map((one) => [one.value, figure(one)]),
          title(answer.field),
          name,
        );
      const refused = answer.results.find((one) => one.error);
      const parts = [
        plot("Expected profit", (one) => one.expected_profit),
        model === "clearance"
          ? plot("Price now", (one) => one.decision.price)
          : plot("Units to order", (one) => totalOrder(one.decision)),
        refused &&
        element(
          "p",
          { class: "warning wide" },
          `Some values have no answer, such as ${refused.value}. ${refused.error.detail}`,
        ),
      ];
      fill(output, parts);
    } catch (error) {
      output.replaceChildren(element("p", { class: "error" }, error.message));
    }
  }
  field.addEventListener("change", suggest);
  suggest();
  const [copy, command] = curlButton("v1/sensitivity", body);
  const fields = element(
    "div",
    { class: "fields" },
    labelled("Input to vary", field, "wide"),
    labelled("From", from),
    labelled("To", to),
  );
  return card(
    "What if?",
    element(
      "div",
      {},
      element("form", { onsubmit }, fields, actions(element("button", {}, "Plot"), copy), command),
    ),
    output,
  );
}
