// The orders of one request, with the buyer's changes. Orders, Suppliers and Excess all show it.

import { isAbsent, sum } from "../dom.js";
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
const NOT_CHANGED = { suggested_quantity: undefined, profit_given_up: undefined };

// It tells of every change with the event "change", whose `detail` lists the orders that changed.
export class Plan extends EventTarget {
  task = new Task();
  answer;
  failure;
  // Whether the answer's totals and purchase orders count every change.
  isWhole = false;
  #orders = new Map();
  #unscored = new Set();
  #sent = {};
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

  // What was sent from it, as the option `changes` takes it.
  get #sentQuantities() {
    if (this.#sent.ledger !== this.context.shop.ledger.orders) {
      const lines = this.sentOrders.flatMap(({ lines, store }) =>
        lines.map(({ item, quantity }) => ({ item, store, quantity }))
      );
      const added = [...Map.groupBy(lines, keyOf)].map(([key, own]) => [
        key,
        { ...own[0], quantity: sum(own, ({ quantity }) => quantity) },
      ]);
      this.#sent = { ledger: this.context.shop.ledger.orders, quantities: new Map(added) };
    }
    return this.#sent.quantities;
  }

  // From this plan, or from an earlier one of today.
  isSent(order) {
    return this.#sentQuantities.has(keyOf(order)) ||
      order.warnings.some(({ code }) => code === "already_ordered");
  }

  // Whether one order's quantity can move those of others.
  get #isCoupled() {
    return !isAbsent(this.context.request.options.budget) ||
      Boolean(this.answer?.understood.items?.columns.supplier_minimum);
  }

  // A request for this plan, as it stands now. What was sent can no longer move.
  body(more) {
    const sent = this.#isCoupled ? [...this.#sentQuantities.values()] : [];
    const held = sent.filter((order) => isAbsent(this.changes.quantityOf(order)));
    const changes = [...this.changes.list, ...held];
    return this.context.request.form({ changes, include: ["purchase_orders"], ...more });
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
    const isAlone = !this.hasDetails && !this.#isCoupled && this.#unscored.size === 1;
    return isAlone ? [...this.#unscored][0] : undefined;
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
      const key = keyOf(result);
      if (!this.#orders.has(key)) {
        this.#orders.set(key, { firstQuantity: result.suggested_quantity ?? result.quantity });
      }
      const order = this.#orders.get(key);
      if (order.quantity !== result.quantity) Object.assign(order, UNSCORED);
      const isOwn = !isAbsent(this.changes.quantityOf(result));
      return Object.assign(order, result, !isOwn && NOT_CHANGED);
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
