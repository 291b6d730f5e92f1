// The orders: those that need a look first, and any quantity open to change.

import {
  answerCard,
  button,
  chance,
  counted,
  day,
  element,
  exact,
  fill,
  hint,
  isAbsent,
  labelled,
  money,
  number,
  span,
  sum,
  warnings,
} from "../dom.js";
import { numberColumn, textColumn } from "../grid.js";
import { Task } from "../task.js";
import { keyOf } from "./changes.js";
import { Decisions, notes, REMARKS, WIDE } from "./decisions.js";
import { concerns, givenUp, sharedWarnings } from "./reasons.js";

const LAST_RANK = 99;
const HALF_A_CENT = 0.005;
const UNSCORED = {
  in_stock_probability: undefined,
  fill_rate: undefined,
  projection: undefined,
  reasons: undefined,
};

const isChanged = (order) => !isAbsent(order.suggested_quantity);
const spent = (order) => (isAbsent(order.unit_cost) ? null : order.quantity * order.unit_cost);
const rankOf = (order) => order.concerns[0]?.rank ?? LAST_RANK;
const byNeed = (one, other) =>
  rankOf(one) - rankOf(other) || (spent(other) ?? other.quantity) - (spent(one) ?? one.quantity);

function headline(plan) {
  const orders = plan.results;
  const comesLater = ({ arrives, deliveries }) =>
    arrives || deliveries?.[0].date > plan.for_dates[0];
  const when = orders.some(comesLater) ? "now" : `for ${span(plan.for_dates)}`;
  const [cost, placed] = [sum(orders, spent), orders.filter(({ quantity }) => quantity > 0).length];
  if (!placed) return plan.solved ? `Order nothing ${when}` : "No order could be decided";
  return `Place ${counted(placed, "order")} ${when}${cost ? `, for ${money(cost)}` : ""}`;
}

function standing({ results: orders, failed, period, for_dates: dates }) {
  const covered = period.endsWith("s")
    ? `${dates.length} × ${period}`
    : counted(dates.length, period);
  const concerned = orders.filter((order) => order.concerns.length).length;
  const changed = orders.filter(isChanged);
  const loss = sum(changed, (order) => order.profit_given_up);
  const gain = sum(orders, (order) => order.order_gain);
  const excess = sum(orders, (order) => order.excess_value);
  return [
    gain >= HALF_A_CENT && `That earns about ${money(gain)} more than not ordering now.`,
    excess >= HALF_A_CENT && `You hold excess stock that cost ${money(excess)}.`,
    orders.some(({ goods }) => goods === "lasting") &&
    `A reorder lasts ${covered} from its delivery.`,
    orders.some(({ deliveries }) => deliveries?.length > 1) &&
    "Fresh goods are totals; open one for each day's order.",
    concerned
      ? `${number(concerned)} ${concerned === 1 ? "needs" : "need"} a look, and ${
        concerned === 1 ? "comes" : "come"
      } first.`
      : "None stands out.",
    failed > 0 && `${number(failed)} could not be decided.`,
    changed.length > 0 &&
    `You changed ${number(changed.length)}${
      loss >= HALF_A_CENT ? `, which gives up about ${money(loss)}` : ""
    }.`,
  ].filter(Boolean).join(" ");
}

const COLUMNS = [
  numberColumn("Order", (order) => order.quantity, {
    editable: ({ data }) => !data.error,
    cellEditor: "agNumberCellEditor",
    cellEditorParams: { min: 0, preventStepping: true },
    cellClassRules: { editable: ({ data }) => !data.error, changed: ({ data }) => isChanged(data) },
    minWidth: 68,
  }),
  textColumn(
    "Look at",
    (order) =>
      [givenUp(order), ...order.concerns.map(({ text }) => text)].filter(Boolean).join(" · "),
    {
      comparator: (_one, _other, one, other) => byNeed(one.data, other.data),
      ...REMARKS,
    },
  ),
  numberColumn("Forecast", (order) => order.expected_demand, {
    format: (units) => number(Number(units.toFixed(units < 10 ? 1 : 0))),
    ...WIDE,
  }),
  numberColumn("On hand", (order) => order.on_hand, WIDE),
  numberColumn("Cost", spent, { format: money, ...WIDE }),
  numberColumn("Excess", (order) => order.excess_value || null, { format: money, ...WIDE }),
  textColumn("Arrives", (order) => order.arrives ?? order.deliveries?.[0].date, {
    valueFormatter: ({ value }) => value && day(value, { day: "numeric", month: "short" }),
    minWidth: 80,
    ...WIDE,
  }),
  textColumn("Supplier", (order) => order.supplier, { flex: 1.6, ...WIDE }),
];

function quantityForm(order, change) {
  const [task, outcome] = [new Task(), element("p", { role: "status" })];
  const box = element("input", {
    id: "quantity",
    type: "number",
    min: 0,
    step: "any",
    required: true,
    value: order.quantity,
  });
  const show = () => {
    box.value = order.quantity;
    undo.hidden = !isChanged(order);
    outcome.textContent = givenUp(order);
  };
  const apply = (quantity) => change(quantity, task).then(show);
  const undo = button("Undo", () => apply(order.suggested_quantity).then(() => box.focus()));
  const onsubmit = (event) => {
    event.preventDefault();
    apply(box.valueAsNumber);
  };
  show();
  const title = `Your quantity${
    order.pack_size > 1 ? `, in multiples of ${exact(order.pack_size)}` : ""
  }`;
  return element(
    "div",
    {},
    element(
      "form",
      { class: "tools", onsubmit },
      labelled(title, box),
      element("button", {}, "Change"),
      undo,
    ),
    outcome,
    task.node,
  );
}

function sellingOut({ arrives, deliveries }) {
  if (deliveries?.length > 1) return " between two deliveries";
  return arrives ? " after that" : "";
}

function orderSentence(order) {
  const when = order.arrives ? `, to arrive on ${day(order.arrives)}` : "";
  const risk = isAbsent(order.in_stock_probability)
    ? ""
    : `; ${chance(1 - order.in_stock_probability)} chance of selling out${sellingOut(order)}`;
  return `Order ${order.quantity ? exact(order.quantity) + when : "nothing"}${risk}`;
}

function draw(view, plan) {
  const { changes } = view.shop;
  const shared = sharedWarnings(plan);
  for (const order of plan.results) order.concerns = concerns(order, shared);
  const [status, scoring, tasks] = [element("p", { role: "status" }), element("div"), new Map()];
  const hasPurchaseOrders = Boolean(plan.purchase_orders);
  const saving = view.downloads("orders", () => (changes.areUnsaved = false), hasPurchaseOrders);
  const top = answerCard("", status, saving, scoring);
  const sumUp = () => {
    fill(top.querySelector(".sentence"), headline(plan));
    fill(status, standing(plan));
  };
  const update = (order, figures) => {
    Object.assign(order, { suggested_quantity: null, profit_given_up: null }, figures);
    order.concerns = concerns(order, shared);
    table.refresh(order);
    sumUp();
  };
  // The change holds at once, and its figures follow. Only an order's latest call may set them.
  async function change(order, quantity, task) {
    const suggested = order.suggested_quantity ?? order.quantity;
    const isOwn = quantity !== suggested;
    changes.set(order, isOwn ? quantity : undefined);
    update(order, { ...UNSCORED, quantity, suggested_quantity: isOwn ? suggested : null });
    tasks.get(keyOf(order))?.cancel();
    tasks.set(keyOf(order), task);
    const scored = await view.fetch(order, task, "Working out your change");
    if (scored) update(order, scored);
  }
  function onCellEditRequest({ data: order, newValue: quantity }) {
    if (!(Number.isFinite(quantity) && quantity >= 0) || quantity === order.quantity) return;
    const task = new Task();
    scoring.append(task.node);
    change(order, quantity, task);
  }
  const describe = (order, redraw) => ({
    headline: () => orderSentence(order),
    node: quantityForm(order, (quantity, task) => change(order, quantity, task).then(redraw)),
  });
  const filters = { "Look at": (order) => order.concerns.map(({ kind }) => kind) };
  const editing = {
    readOnlyEdit: true,
    singleClickEdit: true,
    stopEditingWhenCellsLoseFocus: true,
    onCellEditRequest,
  };
  const table = view.table(plan, plan.results.toSorted(byNeed), COLUMNS, {
    describe,
    filters,
    ...editing,
  });
  table.node.append(hint("Open an item to see why. Click a quantity to change it."));
  sumUp();
  return [top, warnings(shared), table.node, notes(plan)];
}

export function ordersView(shop) {
  const view = new Decisions(shop, {
    path: "v1/plan",
    title: "Planning the orders",
    draw: (plan) => draw(view, plan),
    fields: () => ({ changes: shop.changes.list }),
  });
  return view.run();
}
