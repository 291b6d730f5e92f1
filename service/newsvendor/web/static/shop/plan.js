// The orders of one request, with the buyer's changes. Orders, Suppliers and Excess all show it.

import { isAbsent } from "../dom.js";
import { Task } from "../task.js";
import { keyOf } from "./changes.js";
import { DETAILS, explained, hasFewSeries } from "./decisions.js";
import { idOf } from "./ledger.js";

// What belongs to one quantity, and must not be shown beside another.
const UNSCORED = Object.fromEntries(
  [
    ...["suggested_quantity", "profit_given_up", "order_gain", "in_stock_probability"],
    ...["fill_rate", "projection", "reasons", "cover"],
  ].map((name) => [name, undefined]),
);

// It tells of every change with the event "change", whose `detail` lists the orders that changed.
export class Plan extends EventTarget {
  task = new Task();
  answer;
  failure;
  // Whether the answer's totals and purchase orders count every change.
  isWhole = false;
  #orders = new Map();
  #unscored = new Set();
  #turn = 0;

  constructor(context) {
    super();
    Object.assign(this, { context, changes: context.shop.changes });
    this.hasDetails = hasFewSeries(context.request);
  }

  get isWorking() {
    return this.task.isRunning;
  }

  // Those that were marked as sent from this plan.
  get sentOrders() {
    const { shop, request } = this.context;
    return shop.ledger.orders.filter((order) => request.sent.has(idOf(order)));
  }

  isSent({ item, store }) {
    return this.context.request.sent.size > 0 &&
      this.sentOrders.some((order) =>
        order.store === store && order.lines.some((line) => line.item === item)
      );
  }

  // A request for this plan, as it stands now.
  body(more) {
    const fields = { changes: this.changes.list, include: ["purchase_orders"], ...more };
    return this.context.request.form(fields);
  }

  #tell(orders) {
    this.dispatchEvent(new CustomEvent("change", { detail: orders }));
  }

  // The quantity holds at once, and its figures follow.
  type(order, text) {
    const suggested = order.suggested_quantity ?? order.quantity;
    this.changes.type(order, text, suggested);
    const own = this.changes.quantityOf(order);
    if ((own ?? suggested) !== order.quantity) {
      Object.assign(order, UNSCORED, { quantity: own ?? suggested });
      order.suggested_quantity = isAbsent(own) ? undefined : suggested;
      this.#unscored.add(order.item);
      this.isWhole = false;
      this.refresh(this.#onlyItem);
    }
    this.#tell([order]);
  }

  // A large plan is asked for the changed item alone, unless that moves other orders.
  get #onlyItem() {
    const { request } = this.context;
    const isCoupled = !isAbsent(request.options.budget) ||
      this.answer.understood.items?.columns.supplier_minimum;
    return this.hasDetails || isCoupled || this.#unscored.size > 1
      ? undefined
      : [...this.#unscored][0];
  }

  async refresh(item) {
    const turn = ++this.#turn;
    const include = ["purchase_orders", ...(this.hasDetails || item ? DETAILS : [])];
    const title = this.answer ? "Working out your change" : "Planning the orders";
    const explain = (error) => {
      this.failure = this.context.words.plain(error.message);
      return explained(error, this.context, () => this.refresh(item));
    };
    this.failure = undefined;
    const body = this.body({ include, only_item: item });
    const running = this.task.run(title, "v1/plan", body, { explain });
    this.#tell([]);
    const found = await running;
    if (turn !== this.#turn) return;
    this.#tell(found ? this.#take(this.context.words.reword(found), !item) : []);
  }

  // An order stays the same object, since a table or an opened item may hold it.
  #take(found, isWhole) {
    const results = found.results.map((result) => {
      const order = this.#orders.get(keyOf(result));
      if (!order) this.#orders.set(keyOf(result), result);
      if (order && order.quantity !== result.quantity) Object.assign(order, UNSCORED);
      const unchanged = { suggested_quantity: undefined, profit_given_up: undefined };
      return order ? Object.assign(order, unchanged, result) : result;
    });
    if (isWhole) this.answer = { ...found, results };
    this.isWhole = isWhole;
    this.#unscored.clear();
    return results;
  }

  close() {
    this.#turn += 1;
    this.task.cancel();
  }
}
