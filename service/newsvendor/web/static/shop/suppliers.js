// The purchase orders: each against its supplier's minimum, to download, print and mark as sent.

import { actions, answerCard, button, card, counted, element, fill, money, sum } from "../dom.js";
import { costOf } from "./basis.js";
import { nameOf } from "./decisions.js";
import { idOf } from "./ledger.js";
import { budgetLine, movedLine } from "./orders.js";
import { paper, titleOf, totalOf } from "./paper.js";
import { Saving } from "./saving.js";

const CARDS_AT_ONCE = 60;
const MOST_NAMED = 8;

// Numbers move up when a change empties an order, so they do not tell which one was sent.
const placeOf = ({ supplier, store, currency }) => JSON.stringify([supplier, store, currency]);
const contentsOf = ({ lines }) =>
  JSON.stringify(lines.map(({ item, quantity, needed_on: date }) => [item, quantity, date]));
const fileName = (order) =>
  `${`Order ${order.number} ${titleOf(order)}`.match(/[\p{L}\p{N}-]+/gu).join(" ")}.xlsx`;

function againstMinimum({ total, minimum }) {
  if (!minimum || total === null) return undefined;
  return total < minimum
    ? element(
      "p",
      { class: "warning" },
      `That is ${money(minimum - total)} under its minimum of ${money(minimum)}.`,
    )
    : element("p", {}, `It meets the minimum of ${money(minimum)}.`);
}

// Suppliers with no order, since their minimum is not worth reaching yet.
function waiting({ results }) {
  const waits = ({ warnings }) =>
    warnings.some(({ code }) => code === "waits_for_supplier_minimum");
  return [...Map.groupBy(results.filter(waits), titleOf)].map(([title, orders]) =>
    card(
      title,
      element("p", {}, "No order yet: reaching its minimum would cost more than it earns."),
      element("p", {}, `Waiting: ${orders.slice(0, MOST_NAMED).map(nameOf).join(", ")}.`),
    )
  );
}

export function suppliersView({ plan, shop }) {
  const [node, saving] = [element("div", { class: "results" }), new Saving(plan)];
  let most = CARDS_AT_ONCE;
  function send(orders) {
    if (saving.isReady) shop.markAsSent(orders);
  }
  function orderCard(planned, sent) {
    const order = sent ?? planned;
    const isAsPlanned = !sent || (planned && contentsOf(planned) === contentsOf(sent));
    const isNumberedAlike = planned?.number === order.number;
    const save = () => saving.save(fileName(order), { purchase_order: order.number });
    const takeBack = () => shop.ledger.remove((one) => idOf(one) === idOf(sent));
    const summary = [`No. ${order.number}`, counted(order.lines.length, "line"), totalOf(order)];
    return card(
      titleOf(order),
      element("p", {}, summary.filter(Boolean).join(" · ")),
      againstMinimum(order),
      sent && element("p", { class: "done" }, "Sent. It counts as on order in your next plan."),
      !isAsPlanned &&
        element("p", { class: "warning" }, "The plan now differs from what you sent."),
      actions(
        isAsPlanned && isNumberedAlike && button("Download", save),
        button("Show and print", () => saving.isReady && paper(order)),
        sent ? button("Not sent after all", takeBack) : button("Mark as sent", () => send([order])),
      ),
    );
  }
  function draw() {
    if (node.hidden) return;
    // Nothing may be sent that lacks a change.
    if (!plan.isWhole) return fill(node);
    const planned = new Map(plan.answer.purchase_orders.map((order) => [placeOf(order), order]));
    const sent = new Map(plan.sentOrders.map((order) => [placeOf(order), order]));
    const places = [...new Set([...planned.keys(), ...sent.keys()])];
    const unsent = [...planned.values()].filter((order) => !sent.has(placeOf(order)));
    const cost = sum(plan.answer.results, costOf);
    const headline = planned.size
      ? `${counted(planned.size, "purchase order")}${cost ? `, for ${money(cost)}` : ""}`
      : "There is nothing to send";
    const showMore = () => {
      most += CARDS_AT_ONCE;
      draw();
    };
    const focused = [...node.querySelectorAll("button")].indexOf(document.activeElement);
    const cards = places.slice(0, most).map((at) => orderCard(planned.get(at), sent.get(at)));
    fill(
      node,
      answerCard(
        headline,
        budgetLine(plan),
        movedLine(plan),
        unsent.length > 0 && "Mark each as sent, and next time it counts as on order.",
        planned.size > 0 && actions(
          button("Download them all", () => saving.save("orders.zip"), "primary"),
          element(
            "button",
            { type: "button", disabled: !unsent.length, onclick: () => send(unsent) },
            "Mark all as sent",
          ),
        ),
        saving.node,
      ),
      element("div", { class: "cards" }, cards, waiting(plan.answer)),
      places.length > most && actions(button("Show more", showMore)),
    );
    node.querySelectorAll("button")[focused]?.focus();
  }
  const closing = new AbortController();
  function show() {
    if (!node.hidden && !plan.isWhole && !plan.isWorking && !plan.failure) plan.refresh();
    draw();
  }
  plan.addEventListener("change", show);
  shop.addEventListener("change", draw, { signal: closing.signal });
  const close = () => {
    closing.abort();
    saving.cancel();
  };
  return { node, show, close };
}
