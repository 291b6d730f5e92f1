// The answers to one request, as tabs.

import { button, element, hint } from "../dom.js";
import { oldExport } from "./age.js";
import { backtestView } from "./backtest.js";
import { basis } from "./basis.js";
import { clearanceView } from "./clearance.js";
import { excessView } from "./excess.js";
import { ordersView } from "./orders.js";
import { Plan } from "./plan.js";
import { pricesView } from "./prices.js";
import { rangeView } from "./range.js";
import { suppliersView } from "./suppliers.js";

// `make` takes the context, and gives a `node` and perhaps ways to `show`, `hide` and `close` it.
// The flags say what it counts. Those that count the changes are views of the one plan.
const OF_THE_PLAN = { today: true, budget: true, sent: true, changes: true };
const VIEWS = {
  Orders: { make: ordersView, ...OF_THE_PLAN },
  Suppliers: { make: suppliersView, ...OF_THE_PLAN },
  Excess: { make: excessView, ...OF_THE_PLAN },
  Prices: { make: pricesView, ...OF_THE_PLAN, changes: false },
  Range: { make: rangeView, ...OF_THE_PLAN, changes: false },
  Clearance: { make: clearanceView, sent: true },
  Backtest: { make: backtestView },
};

export function viewsOf(given) {
  const context = { ...given, open };
  const { shop, request } = context;
  const plan = (context.plan = new Plan(context));
  const [opened, counted] = [new Map(), hint()];
  const tabs = new Map(Object.keys(VIEWS).map((name) => [name, button(name, () => open(name))]));
  let current;
  function open(name) {
    if (name !== current) opened.get(current)?.hide?.();
    current = name;
    const { make, changes: isOfThePlan } = VIEWS[name];
    if (isOfThePlan && !plan.answer && !plan.isWorking && !plan.failure) return plan.refresh();
    if (!opened.has(name) && (plan.answer || !isOfThePlan)) {
      opened.set(name, make(context));
      node.append(opened.get(name).node);
    }
    for (const [own, view] of opened) view.node.hidden = own !== name;
    for (const [own, tab] of tabs) tab.ariaPressed = String(own === name);
    plan.task.node.hidden = !isOfThePlan;
    counted.textContent = basis(context, VIEWS[name]);
    opened.get(name)?.show?.();
  }
  plan.addEventListener("change", () => {
    if (opened.has(current)) counted.textContent = basis(context, VIEWS[current]);
    else open(current);
  });
  const planFor = (today) => shop.planFor(today);
  counted.classList.add("basis");
  plan.task.node.classList.add("floating");
  const node = element(
    "div",
    {},
    !shop.isExample && !request.options.today && oldExport(request.preview.today, planFor),
    element("div", { class: "tabs", role: "group", "aria-label": "What to decide" }, [
      ...tabs.values(),
    ]),
    counted,
    plan.task.node,
  );
  return {
    node,
    start() {
      open(request.view);
      tabs.get(request.view).focus();
    },
    close() {
      plan.close();
      for (const view of opened.values()) view.close?.();
    },
  };
}
