// The purchase orders that were marked as sent. Each line is open, received or cancelled.

import { store, stored } from "../storage.js";

export const FORMAT = "newsvendor-orders-1";
const STATES = ["open", "received", "cancelled"];

const isDate = (text) => /^\d{4}-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text));
const isText = (text) => typeof text === "string";
const isOptional = (value, type) => value === null || value === undefined || typeof value === type;
const isLine = (line) =>
  isText(line?.item) && isDate(line.needed_on) && STATES.includes(line.state) &&
  Number.isFinite(line.quantity) && line.quantity >= 0 &&
  [line.packs, line.pack_size, line.unit_cost, line.total].every((one) =>
    isOptional(one, "number")
  );
const isOrder = (order) =>
  isText(order?.number) && isDate(order.date) && isOptional(order.total, "number") &&
  [order.supplier, order.store].every((one) => isOptional(one, "string")) &&
  Array.isArray(order.lines) && order.lines.every(isLine);
const isLedger = (kept) =>
  kept?.format === FORMAT && Array.isArray(kept.orders) && kept.orders.every(isOrder);

export const idOf = ({ number, date, supplier, store }) =>
  JSON.stringify([number, date, supplier, store]);
export const isOpen = ({ state }) => state === "open";

export class Ledger {
  orders = [];
  // Whether the browser has all of them.
  isKept = true;
  #isTrial;
  #onchange;

  // A trial is for the made-up shops, and keeps nothing.
  constructor(onchange, { isTrial = false } = {}) {
    [this.#onchange, this.#isTrial] = [onchange, isTrial];
    this.#read();
    if (isTrial) return;
    addEventListener("storage", ({ key }) => {
      if (key !== FORMAT) return;
      this.#read();
      onchange();
    });
  }

  // What cannot be read is never written over.
  #read() {
    if (this.#isTrial || !this.isKept) return;
    const kept = stored(FORMAT);
    if (isLedger(kept)) this.orders = kept.orders;
    else if (kept !== null) this.isKept = false;
  }

  // Another tab may have changed them meanwhile.
  #change(changed) {
    this.#read();
    this.orders = changed(this.orders);
    const kept = stored(FORMAT);
    if (!this.#isTrial) this.isKept = (kept === null || isLedger(kept)) && store(FORMAT, this);
    this.#onchange();
  }

  toJSON() {
    return { format: FORMAT, orders: this.orders };
  }

  add(purchaseOrders) {
    const opened = (line) => ({ ...line, state: "open" });
    const added = purchaseOrders.map((order) => ({ ...order, lines: order.lines.map(opened) }));
    const ids = new Set(added.map(idOf));
    this.#change((orders) => [...orders.filter((order) => !ids.has(idOf(order))), ...added]);
  }

  remove(isGone) {
    this.#change((orders) => orders.filter((order) => !isGone(order)));
  }

  // `isMeant` takes an order, one of its lines and that line's place.
  mark(state, isMeant) {
    const marked = (order) =>
      order.lines.map((line, at) => (isMeant(order, line, at) ? { ...line, state } : line));
    this.#change((orders) => orders.map((order) => ({ ...order, lines: marked(order) })));
  }

  // Gives how many orders were new, or undefined if the text is no such file. A line that either
  // side has as ended stays so.
  load(text) {
    let loaded;
    try {
      loaded = JSON.parse(text);
    } catch {
      return undefined;
    }
    if (!isLedger(loaded)) return undefined;
    const before = this.orders.length;
    this.#change((orders) => {
      const byId = new Map(orders.map((order) => [idOf(order), order]));
      for (const order of loaded.orders) {
        const own = byId.get(idOf(order)) ?? order;
        const theirs = (line) =>
          order.lines.find((one) => one.item === line.item && one.needed_on === line.needed_on);
        const lines = own.lines.map((line) =>
          isOpen(line) ? { ...line, state: theirs(line)?.state ?? line.state } : line
        );
        byId.set(idOf(order), { ...own, lines });
      }
      return [...byId.values()];
    });
    return this.orders.length - before;
  }

  // As the option `sent_orders` takes them. Only an order of today keeps its items from another.
  openLines(today, isLeftOut) {
    return this.orders.filter((order) => !isLeftOut(order)).flatMap((order) =>
      order.lines.filter(isOpen).map((line) => ({
        item: line.item,
        store: order.store,
        quantity: line.quantity,
        date: line.needed_on,
        reference: order.number,
        placed: order.date,
        status: order.date === today ? "arrives as dated" : "open",
      }))
    );
  }
}
