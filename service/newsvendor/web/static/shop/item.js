// One item, opened: its reasons, its sales and forecast, and its stock.

import { openSheet } from "../ask.js";
import { salesAndForecast, stock } from "../charts.js";
import { day, element, fill, hint, table, warnings } from "../dom.js";
import { linkTo } from "../links.js";
import { Task } from "../task.js";
import { why } from "./reasons.js";

const DETAIL_FIELDS = ["history", "projection", "request", "request_model", "request_assumed"];

const titled = (title, picture) => [element("h3", {}, title), picture];

function deliveriesTable(deliveries) {
  const parts = { weekday: "short", day: "numeric", month: "short" };
  return table(
    ["For", "Order"],
    deliveries.map(({ date, quantity }) => [day(date, parts), quantity]),
  );
}

function modelLink({ request, request_model: model, request_assumed: assumed }, onclick) {
  const href = linkTo(model, { request, ...(assumed && { assumed }) });
  const text = assumed ? "Open its style as a broken assortment" : "Open it in its model's page";
  return element(
    "div",
    { class: "apart" },
    element("a", { href, onclick }, text),
    model === "reorder" &&
      hint(
        "That page takes each period's demand as independent, so its order may differ a little.",
      ),
  );
}

// `describe` takes the order, a way to draw it again and a signal of the end. It gives a `headline`,
// and perhaps `more` words, the `lines` of a sum, a `node` and whether the sheet `mayClose`.
// `fetch` takes the order and a task, and gets the details that it lacks.
export async function openItem(order, period, describe, fetch) {
  const [task, top, below] = [new Task(), element("div", { class: "results" }), element("div")];
  const closing = new AbortController();
  const described = order.error ? {} : describe(order, draw, closing.signal);
  let hasDetails = !fetch || Boolean(order.history);
  function draw() {
    const { deliveries, history, projection } = order;
    const flagged = (order.concerns ?? []).filter(({ isOwn }) => isOwn).map(({ text }) => ({
      message: `${text[0].toUpperCase()}${text.slice(1)}.`,
    }));
    const words = [hasDetails && !order.error && `${why(order, period)}.`, described.more?.()];
    const lines = described.lines?.();
    fill(
      top,
      element(
        "div",
        {},
        element("p", { class: "sentence" }, order.error ?? described.headline()),
        words.filter(Boolean).map((text) => element("p", { class: "why" }, text)),
      ),
      warnings([...flagged, ...order.warnings]),
    );
    fill(
      below,
      lines && titled("How it adds up", table(["Reason", "Units"], lines, "sum")),
      deliveries?.length > 1 && titled("Deliveries", deliveriesTable(deliveries)),
      history && titled("Sales and forecast", salesAndForecast(history)),
      projection && titled("Stock to expect", stock(projection, order.arrives)),
      order.request && modelLink(order, () => sheet.close()),
    );
  }
  const onclose = () => {
    task.cancel();
    closing.abort();
  };
  const title = [order.name ?? order.item, order.store].filter(Boolean).join(", ");
  const parts = [top, described.node, task.node, below];
  const sheet = openSheet(title, parts, { mayClose: described.mayClose, onclose });
  draw();
  if (hasDetails || order.error) return;
  const found = await fetch(order, task);
  if (!found) return;
  // The buyer may have changed its quantity meanwhile, and these are then for another.
  const fitting = found.quantity === order.quantity ? DETAIL_FIELDS : ["history"];
  for (const name of fitting) order[name] = found[name];
  hasDetails = true;
  draw();
}
