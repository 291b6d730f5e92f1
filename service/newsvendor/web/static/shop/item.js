// One item, opened: its reasons, its sales and forecast, and its stock.

import { salesAndForecast, stock } from "../charts.js";
import { button, day, element, fill, hint, table, warnings } from "../dom.js";
import { linkTo } from "../links.js";
import { Task } from "../task.js";
import { linesOf, why } from "./reasons.js";

const titled = (title, picture) => [element("h3", {}, title), picture];

function deliveriesTable(deliveries) {
  const parts = { weekday: "short", day: "numeric", month: "short" };
  return table(
    ["For", "Order"],
    deliveries.map(({ date, quantity }) => [day(date, parts), quantity]),
  );
}

// `describe` takes the order and a way to draw it again. `fetch` gets the order's details, if it
// has none yet.
export async function openItem(order, period, describe, fetch) {
  const [task, top, below] = [new Task(), element("div", { class: "results" }), element("div")];
  const onclose = () => {
    task.cancel();
    dialog.remove();
  };
  const close = () => dialog.close();
  const title = element(
    "h2",
    { id: "item-title" },
    [order.name ?? order.item, order.store].filter(Boolean).join(", "),
  );
  const bar = element("div", { class: "title" }, title, button("Close", close));
  const dialog = element("dialog", { class: "opened", "aria-labelledby": title.id, onclose }, bar);
  let hasDetails = !fetch || Boolean(order.history);
  function draw() {
    const { deliveries, history, projection, request, request_model: model } = order;
    const assumed = order.request_assumed;
    const flagged = (order.concerns ?? []).filter(({ isOwn }) => isOwn).map(({ text }) => ({
      message: `${text[0].toUpperCase()}${text.slice(1)}.`,
    }));
    const reason = hasDetails && !order.error &&
      element("p", { class: "why" }, `${why(order, period)}.`);
    fill(
      top,
      element(
        "div",
        {},
        element("p", { class: "sentence" }, order.error ?? described.headline()),
        reason,
      ),
      warnings([...flagged, ...order.warnings]),
    );
    fill(
      below,
      order.reasons && titled("How it adds up", table(["Reason", "Units"], linesOf(order))),
      deliveries?.length > 1 && titled("Deliveries", deliveriesTable(deliveries)),
      history && titled("Sales and forecast", salesAndForecast(history)),
      projection && titled("Stock to expect", stock(projection, order.arrives)),
      request && element(
        "div",
        { class: "apart" },
        element(
          "a",
          { href: linkTo(model, { request, ...(assumed && { assumed }) }), onclick: close },
          assumed ? "Open its style as a broken assortment" : "Open it in its model's page",
        ),
        model === "reorder" &&
          hint(
            "That page takes each period's demand as independent, so its order may differ a little.",
          ),
      ),
    );
  }
  const described = order.error ? {} : describe(order, draw);
  dialog.append(top, described.node ?? "", task.node, below);
  document.body.append(dialog);
  draw();
  dialog.showModal();
  if (hasDetails || order.error) return;
  const found = await fetch(task);
  if (!found) return;
  // The buyer may have changed its quantity meanwhile, and then it has newer details.
  if (!order.history) {
    for (const name of ["history", "projection", "request", "request_model", "request_assumed"]) {
      order[name] = found[name];
    }
  }
  hasDetails = true;
  draw();
}
