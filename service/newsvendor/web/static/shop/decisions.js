// What the views of a plan share: the call, the table, the downloads and the item that is opened.
// Each view has a `context`: the shop, its request, the forms, the words and a way to place errors.

import { actions, button, card, element, fill, table, warnings } from "../dom.js";
import { MEND, showErrors } from "../form.js";
import { clearErrors, settleAll } from "../inputs.js";
import { grid, textColumn } from "../grid.js";
import { Task } from "../task.js";
import { isAsked } from "./asking.js";
import { keyOf } from "./changes.js";
import { openItem } from "./item.js";

// Up to this many, every item's details come with the plan. Beyond it they come when it is opened.
const MOST_DETAILED = 500;
const MOST_BAD_ROWS = 200;
export const DETAILS = ["history", "request"];

export const hasFewSeries = ({ preview }) => preview.series <= MOST_DETAILED;

export const nameOf = ({ name, item }) => name ?? item;

export const WIDE = { context: { wide: true } };

export const REMARKS = {
  flex: 4,
  autoHeight: true,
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
  autoHeight: true,
  flex: 2.2,
  minWidth: 120,
});
const LABELS = {
  Store: (one) => one.store,
  Category: (one) => one.category,
  Supplier: (one) => one.supplier,
};

export const notesColumn = textColumn(
  "Notes",
  (one) => one.error ?? one.warnings.map(({ message }) => message).join(" "),
  { ...REMARKS, ...WIDE },
);

export function itemsTable(rows, columns, { filters, ...settings }) {
  const own = grid(rows, [ITEM_COLUMN, ...columns], {
    filters: { ...LABELS, ...filters },
    ...settings,
  });
  return { ...own, node: element("section", { class: "card" }, own.node) };
}

function badRows(rows) {
  const cells = ({ file, row, message }) => [file, String(row), message];
  const shown = rows.slice(0, MOST_BAD_ROWS).map(cells);
  const more = rows.length > MOST_BAD_ROWS && element("p", {}, "The download lists the rest.");
  return rows.length > 0 &&
    card("Rows that could not be used", table(["File", "Row", "Cause"], shown), more);
}

// These change every order, so they stand above them.
const LEADING = ["goods_assumed", "sent_orders_merged", "open_orders_unmatched"];
// The page shows these in its own way.
const SHOWN_ELSEWHERE = [...LEADING, "columns_ignored", "over_budget"];

export const leadingNotes = (plan) =>
  warnings(plan.warnings.filter(({ code }) => LEADING.includes(code)));

export function notes(plan, { words }) {
  const isNews = ({ code, message }) =>
    !SHOWN_ELSEWHERE.includes(code) && !isAsked(message, plan.understood.doubts, words);
  return [warnings(plan.warnings.filter(isNews)), badRows(plan.bad_rows)];
}

// A refusal goes beside the fields that it names: those of `control`, or of the shop's choices.
export function explained({ message, errors }, context, retry, control) {
  const blamesChanges = errors[0]?.field.startsWith("changes");
  const isPlaced = errors.length > 0 && !blamesChanges &&
    ((control && showErrors(control, errors)) || context.place(errors));
  if (isPlaced) return MEND;
  const { changes } = context.shop;
  const blamed = blamesChanges && changes.list[errors[0].field.split(".")[1]];
  const undo = () => {
    changes.drop(blamed);
    retry();
  };
  const way = blamed
    ? button("Undo that change", undo, "small")
    : button("Try again", retry, "small");
  return [context.words.plain(message, errors[0]?.field), " ", way];
}

// One order with its details.
export async function fetchOrder(order, task, { words }, path, body) {
  const fields = { only_item: order.item, include: DETAILS };
  const plan = await task.run("Fetching its sales", path, body(fields));
  return plan && words.reword(plan).results;
}

export const findOrder = (results, order) => results?.find((one) => keyOf(one) === keyOf(order));

// A view whose results come from one route. `draw` takes its answer, and gives what to show.
// `find` picks a row's details from the results for its item.
export class Decisions {
  #task = new Task();
  #saving = new Task();
  #results = element("div", { class: "results" });
  #own = element("div");
  #control;
  #sent;
  #grid;

  constructor(context, { path, title, draw, find = findOrder }) {
    Object.assign(this, { context, path, title, draw, find });
    this.hasDetails = hasFewSeries(context.request);
    this.node = element("div", { class: "results" }, this.#own, this.#task.node, this.#results);
  }

  // Adds a form for the route's own options. An answer goes as soon as they change.
  asking(summary, control, isOpen = false) {
    const onsubmit = async (event) => {
      event.preventDefault();
      clearErrors(form);
      if (await settleAll(form)) this.run();
    };
    const form = element(
      "form",
      { onsubmit, oninput: () => this.#clear(), novalidate: true },
      control.node,
      actions(element("button", { class: "primary" }, "Work it out")),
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
    const { forms, schemaOf } = this.context;
    return this.asking(
      summary,
      forms.object(schemaOf(`/${this.path}`), {}, Object.keys(schemaOf("/v1/plan").properties)),
    );
  }

  #body = (more) => this.context.request.form({ ...this.#sent, ...more });

  #clear() {
    this.close();
    fill(this.#results);
  }

  run() {
    this.#clear();
    clearErrors(this.#own);
    this.#sent = this.#control?.read();
    const body = this.#body({ include: this.hasDetails && !this.#sent?.backtest ? DETAILS : [] });
    const explain = (error) => explained(error, this.context, () => this.run(), this.#control);
    this.#task.run(this.title, this.path, body, { explain }).then((plan) => {
      if (plan) this.context.words.reword(plan);
      if (plan) fill(this.#results, leadingNotes(plan), this.draw(plan));
    });
    return this;
  }

  close() {
    this.#task.cancel();
    this.#saving.cancel();
    this.#grid?.close();
  }

  downloads(name) {
    const save = (kind) => () => this.#saving.save(`${name}.${kind}`, this.path, this.#body());
    return [
      actions(
        button("Download for Excel", save("xlsx"), "primary"),
        button("Download CSV", save("csv")),
      ),
      this.#saving.node,
    ];
  }

  // `describe` gives the headline of an opened item, and any more to show of it.
  table(plan, rows, columns, { describe, filters }) {
    const fetch = async (row, task) => {
      const results = await fetchOrder(row, task, this.context, this.path, this.#body);
      return results && this.find(results, row);
    };
    const open = (row) => openItem(row, plan.period, describe, !this.hasDetails && fetch);
    this.#grid = itemsTable(rows, columns, { open, filters });
    return this.#grid;
  }
}
