// The orders that were sent: what is still to come, and a file to keep them in.

import { openSheet } from "../ask.js";
import { actions, button, counted, day, download, element, exact, fill, hint } from "../dom.js";
import { copies } from "../drop.js";
import { idOf, isOpen } from "./ledger.js";
import { paper, titleOf, totalOf } from "./paper.js";

const MOST_SHOWN = 200;
const STATES = { open: "Still to come", received: "Received", cancelled: "Cancelled" };

const hasOpen = (order) => order.lines.some(isOpen);

function standing({ lines }) {
  const [open, states] = [lines.filter(isOpen), new Set(lines.map(({ state }) => state))];
  if (!open.length) return [...states].map((state) => STATES[state].toLowerCase()).join(" or ");
  const due = open.map((line) => line.needed_on).sort()[0];
  const part = open.length < lines.length ? `${open.length} of ${lines.length} lines ` : "";
  return `${part}due on ${day(due)}`;
}

function openLines(ledger, order) {
  const row = (line, place) => {
    const isIt = (own, _, at) => idOf(own) === idOf(order) && at === place;
    const name = `${exact(line.quantity)} × ${line.name ?? line.item}, due on ${
      day(line.needed_on)
    }`;
    const options = Object.entries(STATES).map(([value, text]) =>
      element("option", { value, selected: value === line.state }, text)
    );
    const onchange = ({ target }) => ledger.mark(target.value, isIt);
    return element("label", { class: "line" }, name, element("select", { onchange }, options));
  };
  openSheet(`Order ${order.number}, ${titleOf(order)}`, order.lines.map(row));
}

function entry(ledger, order) {
  const mark = (state) => () =>
    ledger.mark(state, (own, line) => idOf(own) === idOf(order) && isOpen(line));
  const name = `${order.number}, ${titleOf(order)}`;
  return element(
    "li",
    { "aria-label": name },
    element("strong", {}, name),
    `: ${[totalOf(order), standing(order)].filter(Boolean).join(", ")}`,
    actions(
      hasOpen(order) &&
        [button("Received", mark("received")), button("Cancelled", mark("cancelled"))],
      button("Line by line", () => openLines(ledger, order), "small"),
      button("Show", () => paper(order), "small"),
    ),
  );
}

export function sentOrders(shop, intake) {
  const [summary, body] = [element("summary"), element("div")];
  const box = element("input", {
    type: "file",
    accept: ".json",
    hidden: true,
    "aria-label": "File of sent orders",
    async onchange() {
      const files = await copies(box.files);
      box.value = "";
      intake.take(files);
    },
  });
  const unkept = element(
    "p",
    { class: "warning refusal", role: "alert" },
    "This browser cannot keep your sent orders. Save them to a file, and load that next time.",
  );
  const fold = element("details", { class: "sent" }, summary, body, box);
  let drawn;
  function draw() {
    const { ledger } = shop;
    unkept.hidden = ledger.isKept || !ledger.orders.length;
    if (drawn === ledger.orders) return;
    drawn = ledger.orders;
    const [open, ended] = [drawn.filter(hasOpen), drawn.filter((order) => !hasOpen(order))];
    const save = () => download(new Blob([JSON.stringify(ledger, null, 1)]), "sent-orders.json");
    const clear = () => ledger.remove((order) => !hasOpen(order));
    const shown = [...open, ...ended.toReversed()].slice(0, MOST_SHOWN);
    summary.textContent = `Orders you have sent: ${open.length || "none"} still to come`;
    fill(
      body,
      hint("They count as on order until they are received or cancelled."),
      element("ul", { class: "orders" }, shown.map((order) => entry(ledger, order))),
      drawn.length > shown.length && hint(`${counted(drawn.length - shown.length, "more order")}.`),
      actions(
        drawn.length > 0 && button("Save them to a file", save),
        button("Load them from a file", () => box.click()),
        ended.length > 0 && button("Clear the finished ones", clear, "small"),
      ),
    );
  }
  shop.addEventListener("change", draw);
  draw();
  const show = () =>
    openSheet("Orders you have sent", body, { onclose: () => summary.after(body) });
  return { node: element("div", {}, fold, unkept), show };
}
