// "What if": one input varied around the request that was just answered.

import { totalOrder } from "./answers.js";
import { line } from "./charts.js";
import { actions, card, element, fill, labelled } from "./dom.js";
import { valuesIn } from "./example.js";
import { clearErrors, input, settleAll } from "./inputs.js";
import { pathLabel, plain } from "./labels.js";
import { Task } from "./task.js";
import { curlButton } from "./workspace.js";

const STEPS = 10;
const REACH = 0.25;

const title = (field) => pathLabel(field.split("."));

// A quarter either way, within the field's bounds. A whole number moves by two at least.
function around(value, { minimum = -Infinity, maximum = Infinity, exclusiveMinimum }, isWhole) {
  const reach = REACH * Math.abs(value) || 1;
  const ends = isWhole
    ? [-1, 1].map((side) => value + side * Math.max(Math.round(reach), 2))
    : [value && value - reach, value + reach].map((end) => Number(end.toPrecision(3)));
  const least = exclusiveMinimum === 0 || minimum > 0
    ? Math.max(minimum, Number(isWhole))
    : minimum;
  return ends.map((end) => Math.min(Math.max(end, least), maximum));
}

// `control` is the form that gave the request.
export function sensitivityCard(model, request, control) {
  const current = new Map(
    valuesIn(request).filter(([, value]) => typeof value === "number")
      .map(([path, value]) => [path.join("."), value]),
  );
  const field = element(
    "select",
    { id: "what-if" },
    [...current.keys()].map((name) => element("option", { value: name }, title(name))),
  );
  const ends = element("div", { class: "fields wide" });
  let from, to;
  const output = element("div", { class: "cards", "aria-live": "polite" });
  const task = new Task({ endsWithPage: true });
  const schema = () => control.find(field.value.split(".")).schema ?? {};
  // Goods by weight may come in a pack of 2.5, but a pack of 6 is not varied to 4.5.
  const isWhole = () =>
    schema().type === "integer" ||
    (field.value.endsWith("pack_size") && Number.isInteger(current.get(field.value)));
  function suggest() {
    const { type, minimum, maximum } = schema();
    [from, to] = around(current.get(field.value), schema(), isWhole())
      .map((end, at) => input(at ? "to" : "from", { type, minimum, maximum }, end));
    fill(ends, from.node, to.node);
  }
  // Gives undefined while an end cannot be read.
  const body = async () => {
    clearErrors(ends);
    const isRead = await settleAll(ends);
    const empty = [from, to].find((end) => end.read() === undefined);
    empty?.editor.refuse("Enter a number.");
    if (empty || !isRead) return undefined;
    const spaced = Array.from(
      { length: STEPS + 1 },
      (_, at) => from.read() + ((to.read() - from.read()) * at) / STEPS,
    );
    const rounded = isWhole() ? Math.round : (value) => Number(value.toPrecision(10));
    const values = spaced.map(rounded);
    return { model, request, field: field.value, values: [...new Set(values)] };
  };
  async function onsubmit(event) {
    event.preventDefault();
    fill(output);
    const sent = await body();
    const answer = sent && await task.run("Solving", "v1/sensitivity", sent, { word: plain });
    if (!answer) return;
    const solved = answer.results.filter((one) => !one.error);
    const plot = (name, figure) =>
      line(solved.map((one) => [one.value, figure(one)]), title(answer.field), name);
    const refused = answer.results.find((one) => one.error);
    fill(
      output,
      plot("Expected profit", (one) => one.expected_profit),
      model === "clearance"
        ? plot("Price now", (one) => one.decision.price)
        : plot("Units to order", (one) => totalOrder(one.decision)),
      refused && element(
        "p",
        { class: "warning wide" },
        `Some values have no answer, such as ${refused.value}. ${plain(refused.error.detail)}`,
      ),
    );
  }
  field.addEventListener("change", suggest);
  suggest();
  const [copy, command] = curlButton("v1/sensitivity", body);
  const fields = element(
    "div",
    { class: "fields" },
    labelled("Input to vary", field, "wide"),
    ends,
  );
  return card(
    "What if?",
    element(
      "div",
      {},
      element("form", { onsubmit }, fields, actions(element("button", {}, "Plot"), copy), command),
      task.node,
    ),
    output,
  );
}
