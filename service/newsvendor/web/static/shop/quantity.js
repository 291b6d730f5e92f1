// An opened order of the plan: its sentence, its sum, and the box for another quantity.

import { button, chance, day, element, exact, fill, isAbsent, labelled } from "../dom.js";
import { fetchOrder, findOrder } from "./decisions.js";
import { openItem } from "./item.js";
import { givenUp, lasting, linesOf } from "./reasons.js";

function sellingOut({ arrives, deliveries }) {
  if (deliveries?.length > 1) return " between two deliveries";
  return arrives ? " after that" : "";
}

function sentence(order) {
  const when = order.arrives ? `, to arrive on ${day(order.arrives)}` : "";
  const risk = isAbsent(order.in_stock_probability)
    ? ""
    : `; ${chance(1 - order.in_stock_probability)} chance of selling out${sellingOut(order)}`;
  return `Order ${order.quantity ? exact(order.quantity) + when : "nothing"}${risk}`;
}

function quantityForm(plan, order) {
  const outcome = element("p", { id: "quantity-outcome", role: "status" });
  const box = element("input", {
    id: "quantity",
    inputmode: "decimal",
    autocomplete: "off",
    "aria-describedby": outcome.id,
  });
  let shown;
  // Gives whether what is typed is a quantity.
  const commit = () => {
    if (box.value !== shown) plan.type(order, shown = box.value);
    return !plan.changes.faultOf(order);
  };
  const undo = button("Undo", () => {
    shown = box.value;
    plan.type(order, "");
    box.focus();
  });
  function show() {
    const fault = plan.changes.faultOf(order);
    // An answer that comes meanwhile must not wipe what is being typed.
    if (box.value === (shown ?? "")) shown = box.value = fault?.text ?? String(order.quantity);
    box.ariaInvalid = String(Boolean(fault));
    undo.hidden = !fault && isAbsent(order.suggested_quantity);
    outcome.className = fault || plan.failure ? "error" : "";
    const failure = plan.failure &&
      [plan.failure, " ", button("Try again", () => plan.refresh(), "small")];
    const working = plan.isWorking && " Working out your change…";
    fill(outcome, fault?.message ?? (failure || [givenUp(order), working]));
  }
  const onsubmit = (event) => {
    event.preventDefault();
    commit();
  };
  const packs = order.pack_size > 1 ? `, in multiples of ${exact(order.pack_size)}` : "";
  const form = element(
    "form",
    { class: "tools", onsubmit },
    labelled(`Your quantity${packs}`, box),
    element("button", {}, "Change"),
    undo,
  );
  return { node: element("div", {}, form, outcome), show, commit };
}

export function openOrder(plan, order) {
  const { period } = plan.answer;
  function describe(_, redraw, signal) {
    const told = {
      headline: () => sentence(order),
      more: () => lasting(order, period),
      lines: () => linesOf(order),
    };
    if (plan.isSent(order)) {
      const sent = "You have sent it. To change it, first take that back or cancel it.";
      return { ...told, node: element("p", {}, sent) };
    }
    const form = quantityForm(plan, order);
    const onchange = () => {
      form.show();
      redraw();
    };
    form.show();
    plan.addEventListener("change", onchange, { signal });
    return { ...told, node: form.node, mayClose: form.commit };
  }
  const fetch = async (_, task) => {
    const body = (more) => plan.body(more);
    return findOrder(await fetchOrder(order, task, plan.context, "v1/plan", body), order);
  };
  return openItem(order, period, describe, !plan.hasDetails && fetch);
}
