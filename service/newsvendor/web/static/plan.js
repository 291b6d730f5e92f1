// Orders from a sales export and an item list.

import { call, EXCEL } from "./api.js";
import { bars } from "./charts.js";
import { answerCard, button, card, download, element, heading, number, table, warnings } from "./dom.js";
import { label } from "./labels.js";
import { workspace } from "./workspace.js";

const MOST_ROWS = 500;

function dropZone(name, title, hint) {
  const box = element("input", { type: "file", id: `file-${name}`, name, "aria-describedby": `about-${name}` });
  const error = element("p", { class: "error", hidden: true });
  const hover = (event) => {
    event.preventDefault();
    node.classList.toggle("over", event.type === "dragover");
  };
  const ondrop = (event) => {
    hover(event);
    set(event.dataTransfer.files[0]);
  };
  function set(file) {
    if (!file) return;
    const chosen = new DataTransfer();
    chosen.items.add(file);
    box.files = chosen.files;
    box.dispatchEvent(new Event("input", { bubbles: true }));
  }
  const about = element("p", { class: "hint", id: `about-${name}` }, hint);
  const node = element("div", { class: "drop", ondragover: hover, ondragleave: hover, ondrop }, element("label", { for: box.id }, title), box, error, about);
  return { node, box, error, set };
}

function limited(headers, rows) {
  const note = rows.length > MOST_ROWS && element("p", { class: "hint" }, `The first ${MOST_ROWS} of ${number(rows.length)} are shown; the download has all.`);
  return [table(headers, rows.slice(0, MOST_ROWS)), note];
}

function orders(results) {
  const hasStores = results.some((one) => one.store);
  const hasArrivals = results.some((one) => one.arrives);
  const kept = (cells) => cells.filter((_, at) => (hasStores || at !== 1) && (hasArrivals || at !== 3));
  const notes = (one) => one.error ?? one.warnings.map(({ message }) => message).join(" ");
  const rows = results.map((one) => kept([one.name ? `${one.name} (${one.item})` : one.item, one.store, one.quantity, one.arrives, one.expected_demand, one.expected_profit, notes(one)]));
  return card("Orders", limited(kept(["Item", "Store", "Order", "Arrives", "Forecast", "Profit", "Notes"]), rows));
}

function understood(files) {
  const pairs = (entries, joined) => Object.entries(entries).map(joined).join("; ");
  const rows = Object.entries(files).filter(([, read]) => read).flatMap(([file, read]) => [
    [label(file), `${number(read.rows_read)} rows` + (read.period ? `, ${number(read.units)} units, by ${read.period} from ${read.first_date} to ${read.last_date}` : "")],
    ["Columns", pairs(read.columns, ([field, header]) => `${field}: ${header}`)],
    ["Left out", pairs(read.rows_left_out, ([cause, count]) => `${number(count)} ${label(cause).toLowerCase()}`)],
    ["Assumed", read.assumptions.join(" ")],
  ]);
  return card("What was read", table(["Part", "As it was understood"], rows.filter(([, said]) => said)));
}

function view(plan, sent) {
  const covers = [...new Set([plan.for_dates[0], plan.for_dates.at(-1)])].join(" to ");
  const when = plan.results.some((one) => one.arrives) ? "now" : `for ${covers}`;
  const status = element("p", { class: "hint", role: "status" });
  const save = (accept, name) => async () => {
    status.textContent = "Preparing the file…";
    status.textContent = await call("v1/plan", sent, accept).then((blob) => download(blob, name) ?? "", (error) => error.message);
  };
  const saving = element("div", { class: "actions" }, button("Download for Excel", save(EXCEL, "orders.xlsx"), "primary"), button("Download CSV", save("text/csv", "orders.csv")));
  const failed = plan.failed > 0 && `${number(plan.failed)} have no order; their notes say why.`;
  const placed = plan.results.filter((one) => one.quantity > 0).length;
  const profit = plan.results.some((one) => one.expected_profit !== null) ? `; expect a profit of ${number(plan.expected_profit)}` : "";
  const { backtest, bad_rows: badRows } = plan;
  return [
    answerCard(`Place ${number(placed)} ${placed === 1 ? "order" : "orders"} ${when}${profit}`, failed, saving, status),
    warnings(plan.warnings),
    orders(plan.results),
    understood(plan.understood),
    backtest?.orders > 0 && card(`What ${number(backtest.orders)} past orders would have earned`, bars(backtest.rules.map((rule) => [label(rule.name), rule.profit, rule.name !== "plan"]), "Profit")),
    badRows.length > 0 && card("Rows that could not be used", limited(["File", "Row", "Cause"], badRows.map((one) => [one.file, String(one.row), one.message]))),
  ];
}

// A form's field is text: a list is joined by commas, and an object goes as JSON.
const asField = (value) => (typeof value === "object" && !Array.isArray(value) ? JSON.stringify(value) : String(value));

export function planPage(forms, content) {
  const zones = {
    sales: dropZone("sales", "Sales export", "Drop a CSV or Excel file here, as your till or web shop wrote it."),
    items: dropZone("items", "Item list", "With each item's price and cost. Not needed if you give a margin or a service level."),
    future: dropZone("future", "What is planned", "Optional: dates with their promotions, prices, holidays or closures."),
    open_orders: dropZone("open_orders", "Open orders", "Optional: each delivery to come, with its item, quantity and date."),
  };
  const { schema, examples } = content["application/json"];
  const options = forms.object(forms.resolve(schema), { periods: 1, margin: undefined, service_level: undefined, country: undefined, backtest: 28 }, Object.keys(zones));
  const useExample = () => {
    for (const name of ["sales", "items"]) zones[name].set(new File([examples.example.value[name]], `example-${name}.csv`));
    page.run();
  };
  const control = {
    node: element("div", {}, Object.values(zones).map((zone) => zone.node), options.node),
    find: (path) => (Object.hasOwn(zones, path[0]) ? zones[path[0]] : options.find(path)),
  };
  const body = () => {
    const data = new FormData();
    for (const [name, zone] of Object.entries(zones)) if (zone.box.files[0]) data.append(name, zone.box.files[0]);
    for (const [name, value] of Object.entries(options.read() ?? {})) data.append(name, asField(value));
    return data;
  };
  const page = workspace({ path: "v1/plan", control, body, view, action: "Plan the orders" });
  page.results.append(card("No files at hand?", button("Try a small bakery example", useExample)));
  return [heading("What do I order, from my own sales?", "Each item in each store gets a forecast and an order. The service keeps nothing."), page.node];
}
