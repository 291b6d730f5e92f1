// The orders: those that need a look first, and any quantity open to change.

import {
  actions,
  answerCard,
  button,
  counted,
  day,
  element,
  exact,
  fill,
  hint,
  isAbsent,
  money,
  number,
  span,
  sum,
  warnings,
} from "../dom.js";
import { numberColumn, textColumn } from "../grid.js";
import { doubtQuestions } from "./asking.js";
import { againstBudget, costOf, HALF_A_CENT } from "./basis.js";
import { itemsTable, leadingNotes, nameOf, notes, REMARKS, WIDE } from "./decisions.js";
import { openOrder } from "./quantity.js";
import { concerns, coverOf, givenUp, periodsOf, sharedWarnings } from "./reasons.js";
import { Saving } from "./saving.js";

const LAST_RANK = 99;
const MOST_NAMED = 5;
const NARROW = { minWidth: 72, flex: 0.8, ...WIDE };

const isChanged = (order) => !isAbsent(order.suggested_quantity);
const hasMoved = (order) => !isChanged(order) && order.quantity !== order.firstQuantity;
const rankOf = (order) => order.concerns[0]?.rank ?? LAST_RANK;
const byNeed = (one, other) =>
  rankOf(one) - rankOf(other) || (costOf(other) ?? other.quantity) - (costOf(one) ?? one.quantity);
const rounded = (units) => number(Number(units.toFixed(units < 10 ? 1 : 0)));

function headline(plan) {
  const orders = plan.results;
  const comesLater = ({ arrives, deliveries }) =>
    arrives || deliveries?.[0].date > plan.for_dates[0];
  const when = orders.some(comesLater) ? "now" : `for ${span(plan.for_dates)}`;
  const [cost, placed] = [
    sum(orders, costOf),
    orders.filter(({ quantity }) => quantity > 0).length,
  ];
  if (!placed) return plan.solved ? `Order nothing ${when}` : "No order could be decided";
  return `Place ${counted(placed, "order")} ${when}${cost ? `, for ${money(cost)}` : ""}`;
}

function standing({ results: orders, failed, period, for_dates: dates }) {
  const concerned = orders.filter((order) => order.concerns.length).length;
  const changed = orders.filter(isChanged);
  const loss = sum(changed, (order) => order.profit_given_up);
  const isScored = orders.every((order) => order.in_stock_probability !== undefined);
  const gain = sum(orders, (order) => order.order_gain);
  const excess = sum(orders, (order) => order.excess_value);
  return [
    isScored && gain >= HALF_A_CENT &&
    `That earns about ${money(gain)} more than not ordering now.`,
    excess >= HALF_A_CENT && `You hold excess stock that cost ${money(excess)}.`,
    orders.some(({ goods }) => goods === "lasting") &&
    `A reorder lasts ${periodsOf(dates.length, period)} from its delivery.`,
    orders.some(({ deliveries }) => deliveries?.length > 1) &&
    "Fresh goods are totals; open one for each day's order.",
    concerned === 0 && "None stands out.",
    concerned === 1 && "1 needs a look, and comes first.",
    concerned > 1 && `${number(concerned)} need a look, and come first.`,
    failed > 0 && `${number(failed)} could not be decided.`,
    changed.length > 0 &&
    `You changed ${number(changed.length)}${
      isScored && loss >= HALF_A_CENT ? `, which gives up about ${money(loss)}` : ""
    }.`,
  ].filter(Boolean).join(" ");
}

function columnsOf(plan) {
  const { changes } = plan;
  const isEditable = ({ data }) => !data.error && !plan.isSent(data);
  const remarks = (order) => [
    changes.faultOf(order)?.message,
    plan.isSent(order) && "Sent",
    hasMoved(order) && `It was ${exact(order.firstQuantity)} before your changes to other orders.`,
    givenUp(order),
    ...order.concerns.map(({ text }) => text),
  ];
  return [
    numberColumn("Order", (order) => order.quantity, {
      editable: isEditable,
      cellEditor: "agTextCellEditor",
      // Unlike the grid's events, this is called at once, so a download that follows has it.
      valueSetter: ({ data, newValue }) => plan.type(data, String(newValue ?? "")) ?? false,
      valueFormatter: ({ data, value }) =>
        changes.faultOf(data)?.text ?? (isAbsent(value) ? "" : exact(value)),
      cellClassRules: {
        editable: isEditable,
        changed: ({ data }) => isChanged(data),
        wrong: ({ data }) => Boolean(changes.faultOf(data)),
      },
      minWidth: 68,
    }),
    textColumn("Look at", (order) => remarks(order).filter(Boolean).join(" · "), {
      comparator: (_one, _other, one, other) => byNeed(one.data, other.data),
      ...REMARKS,
    }),
    numberColumn("Forecast", (order) => order.expected_demand, {
      format: rounded,
      minWidth: 96,
      ...WIDE,
    }),
    numberColumn("Stock", (order) => order.on_hand, NARROW),
    numberColumn("On order", (order) => order.on_order, { ...NARROW, minWidth: 96 }),
    numberColumn("Cover", (order) => order.cover, {
      format: (count) => coverOf(count, plan.answer.period),
      minWidth: 96,
      ...WIDE,
    }),
    numberColumn("Cost", costOf, { format: money, ...WIDE }),
    textColumn("Arrives", (order) => order.arrives ?? order.deliveries?.[0].date, {
      valueFormatter: ({ value }) => value && day(value, { day: "numeric", month: "short" }),
      ...WIDE,
      minWidth: 84,
    }),
    textColumn("Supplier", (order) => order.supplier, { flex: 1.6, ...WIDE }),
  ];
}

export function budgetLine(plan) {
  const budget = againstBudget(plan);
  return budget && element("p", { class: budget.isOver && "warning refusal" }, budget.text);
}

// A budget or a supplier's minimum is shared, so one change can move other orders.
export function movedLine({ answer }) {
  const moved = answer.results.filter(hasMoved);
  const told = moved.slice(0, MOST_NAMED).map((order) =>
    `${nameOf(order)} from ${exact(order.firstQuantity)} to ${exact(order.quantity)}`
  );
  const more = moved.length > told.length ? ", and more" : "";
  const message = `To keep to the budget or a minimum, your changes moved ${
    counted(moved.length, "other order")
  }: ${told.join(", ")}${more}.`;
  return moved.length > 0 && warnings([{ message }]);
}

export function ordersView(context) {
  const { plan, request, shop, words } = context;
  const { answer } = plan;
  const shared = sharedWarnings(answer);
  const assess = (orders) => orders.forEach((order) => (order.concerns = concerns(order, shared)));
  assess(answer.results);
  const table = itemsTable(answer.results.toSorted(byNeed), columnsOf(plan), {
    open: (order) => openOrder(plan, order),
    filters: { "Look at": (order) => order.concerns.map(({ kind }) => kind) },
    singleClickEdit: true,
    stopEditingWhenCellsLoseFocus: true,
  });
  table.node.append(hint("Open an item to see its sum. Click a quantity to change it."));
  const [status, budget] = [element("p", { role: "status" }), element("div")];
  const saving = new Saving(plan, table.stopEditing);
  const top = answerCard(
    "",
    budget,
    status,
    actions(
      button("Send by supplier", () => context.open("Suppliers"), "primary"),
      button("Download for Excel", () => saving.save("orders.xlsx")),
      button("Download CSV", () => saving.save("orders.csv")),
    ),
    saving.node,
  );
  // Ending the typing at the press would change the words, and move the button from under it.
  top.querySelector(".actions").addEventListener("mousedown", (event) => event.preventDefault());
  function show(changed = []) {
    assess(changed);
    table.refresh();
    fill(top.querySelector(".sentence"), headline(plan.answer));
    const sent = plan.sentOrders.length;
    const done = sent > 0 &&
      element("p", { class: "done" }, `You have sent ${counted(sent, "purchase order")} of this.`);
    fill(budget, budgetLine(plan), movedLine(plan), done);
    fill(status, standing(plan.answer));
  }
  plan.addEventListener("change", ({ detail }) => show(detail));
  const node = element(
    "div",
    { class: "results" },
    leadingNotes(answer),
    request.dropped.length > 0 && warnings([{
      message: `These have been sent since, so your changes to them no longer count: ${
        request.dropped.join(", ")
      }.`,
    }]),
    doubtQuestions(answer.understood.doubts, shop, words),
    top,
    warnings(shared),
    table.node,
    notes(answer, context),
  );
  const close = () => {
    table.close();
    saving.cancel();
  };
  return { node, show, hide: table.stopEditing, close };
}
