// What the views of a plan share: the call, the table, the downloads and the item that is opened.

import { actions, button, card, element, fill, table } from "../dom.js";
import { clearErrors, showErrors } from "../form.js";
import { grid, textColumn } from "../grid.js";
import { Task } from "../task.js";
import { keyOf } from "./changes.js";
import { openItem } from "./item.js";
import { fileWarnings } from "./reading.js";

// Up to this many, every item's details come with the plan. Beyond it they come when it is opened.
const MOST_DETAILED = 500;
const MOST_BAD_ROWS = 200;
export const DETAILS = ["history", "request"];

export const nameOf = ({ name, item }) => name ?? item;

export const WIDE = { context: { wide: true } };

export const REMARKS = {
  flex: 4,
  cellClass: "concern",
  cellRenderer: ({ value }) => element("span", {}, value),
};

function itemCell({ data }) {
  const where = [data.name && data.item, data.store].filter(Boolean).join(" · ");
  return element(
    "span",
    { class: "item" },
    element("span", { class: "name" }, nameOf(data)),
    element("span", { class: "unit" }, where),
  );
}

const ITEM_COLUMN = textColumn("Item", nameOf, {
  cellRenderer: itemCell,
  getQuickFilterText: ({ data }) => [data.name, data.item, data.store].join(" "),
  flex: 2.2,
  minWidth: 135,
});

function badRows(rows) {
  const cells = ({ file, row, message }) => [file, String(row), message];
  const shown = rows.slice(0, MOST_BAD_ROWS).map(cells);
  const more = rows.length > MOST_BAD_ROWS && element("p", {}, "The download lists the rest.");
  return rows.length > 0 &&
    card("Rows that could not be used", table(["File", "Row", "Cause"], shown), more);
}

// It changes every order, so it stands above them.
const isOfGoods = ({ code }) => code === "goods_assumed";

export const notes = (plan) => [
  fileWarnings(plan.warnings.filter((one) => !isOfGoods(one))),
  badRows(plan.bad_rows),
];

export const notesColumn = textColumn(
  "Notes",
  (one) => one.error ?? one.warnings.map(({ message }) => message).join(" "),
  { ...REMARKS, ...WIDE },
);

// A view whose results come from one route. `draw` takes its answer, and gives what to show.
export class Decisions {
  #task = new Task();
  #saving = new Task();
  #results = element("div", { class: "results" });
  #own = element("div");
  #control;
  #sent;
  #grid;

  // `fields` gives further options for every call.
  constructor(shop, { path, title, draw, fields = () => ({}) }) {
    Object.assign(this, { shop, path, title, draw, fields });
    this.node = element("div", { class: "results" }, this.#own, this.#task.node, this.#results);
  }

  // Adds a form for the route's own options.
  asking(summary, control, isOpen = false) {
    const onsubmit = (event) => {
      event.preventDefault();
      this.run();
    };
    const form = element(
      "form",
      { onsubmit, novalidate: true },
      control.node,
      actions(
        element("button", { class: "primary" }, isOpen ? "Work it out" : "Work it out again"),
      ),
    );
    fill(
      this.#own,
      element(
        "details",
        { class: "card asking", open: isOpen },
        element("summary", {}, summary),
        element("div", {}, form),
      ),
    );
    this.#control = control;
    return this;
  }

  // The form for those options of the route that a plain plan does not have.
  askingOwn(summary) {
    const { forms, schemaOf } = this.shop;
    return this.asking(
      summary,
      forms.object(schemaOf(`/${this.path}`), {}, Object.keys(schemaOf("/v1/plan").properties)),
    );
  }

  body(more) {
    return this.shop.form({ ...this.#sent, ...this.fields(), ...more });
  }

  #explain({ message, errors }) {
    const blamesChanges = errors[0]?.field.startsWith("changes");
    const isPlaced = errors.length > 0 && !blamesChanges &&
      ((this.#control && showErrors(this.#control, errors)) || this.shop.place(errors));
    const again = () => {
      if (blamesChanges) this.shop.changes.clear();
      this.run();
    };
    const retry = blamesChanges ? "Undo my changes" : "Try again";
    return isPlaced
      ? "There is no answer yet. Mend the fields marked in red."
      : [message, " ", button(retry, again, "small")];
  }

  run() {
    this.close();
    clearErrors(this.#own);
    fill(this.#results);
    this.#sent = this.#control?.read();
    this.hasDetails = this.shop.preview.series <= MOST_DETAILED;
    const body = this.body({
      include: this.hasDetails && !this.#sent?.backtest ? DETAILS : undefined,
    });
    const explain = (error) => this.#explain(error);
    const show = (plan) =>
      plan && fill(this.#results, fileWarnings(plan.warnings.filter(isOfGoods)), this.draw(plan));
    this.#task.run(this.title, this.path, body, { explain }).then(show);
    return this;
  }

  close() {
    this.#task.cancel();
    this.#saving.cancel();
    this.#grid?.close();
  }

  // One order with its details, as it stands now.
  async fetch(order, task, title) {
    const plan = await task.run(
      title,
      this.path,
      this.body({ only_item: order.item, include: DETAILS }),
    );
    return plan?.results.find((one) => keyOf(one) === keyOf(order));
  }

  downloads(name, onsaved, hasPurchaseOrders) {
    const save = (kind) => async () =>
      (await this.#saving.save(`${name}.${kind}`, this.path, this.body())) && onsaved?.();
    return [
      actions(
        ...hasPurchaseOrders
          ? [button("Download the purchase orders", save("zip"), "primary")]
          : [],
        button("Download for Excel", save("xlsx"), hasPurchaseOrders ? undefined : "primary"),
        button("Download CSV", save("csv")),
      ),
      this.#saving.node,
    ];
  }

  // `describe` gives the headline of an opened item, and any more to show of it.
  table(plan, rows, columns, { describe, filters, ...settings }) {
    const open = (order) =>
      openItem(
        order,
        plan.period,
        describe,
        !this.hasDetails && ((task) => this.fetch(order, task, "Fetching its sales")),
      );
    const labels = {
      Store: (one) => one.store,
      Category: (one) => one.category,
      Supplier: (one) => one.supplier,
    };
    this.#grid = grid(rows, [ITEM_COLUMN, ...columns], {
      open,
      filters: { ...labels, ...filters },
      ...settings,
    });
    return { ...this.#grid, node: element("section", { class: "card" }, this.#grid.node) };
  }
}
