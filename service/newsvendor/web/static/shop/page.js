// The front page: a shop's files, and what to order, charge, keep and mark down.

import { button, element, fill, heading } from "../dom.js";
import { backtestView } from "./backtest.js";
import { Changes } from "./changes.js";
import { clearanceView } from "./clearance.js";
import { ordersView } from "./orders.js";
import { pricesView } from "./prices.js";
import { rangeView } from "./range.js";
import { Setup } from "./setup.js";

// Each takes the shop, and gives its `node` and a way to `close` it.
const VIEWS = {
  Orders: ordersView,
  Prices: pricesView,
  Range: rangeView,
  Clearance: clearanceView,
  Backtest: backtestView,
};

export function shopPage(forms, schemaOf) {
  const [holder, changes, opened] = [element("div"), new Changes(), new Map()];
  function onchange() {
    for (const view of opened.values()) view.close();
    opened.clear();
    fill(holder);
  }
  function onplan(given) {
    onchange();
    const shop = { ...given, forms, schemaOf, changes, place: (errors) => setup.place(errors) };
    const tabs = Object.keys(VIEWS).map((name) => button(name, () => open(name)));
    function open(name) {
      if (!opened.has(name)) {
        opened.set(name, VIEWS[name](shop));
        holder.append(opened.get(name).node);
      }
      for (const [own, view] of opened) view.node.hidden = own !== name;
      for (const tab of tabs) tab.ariaPressed = String(tab.textContent === name);
    }
    fill(
      holder,
      given.notice,
      element("div", { class: "tabs", role: "group", "aria-label": "What to decide" }, tabs),
    );
    open(given.view);
    tabs.find((tab) => tab.textContent === given.view).focus();
  }
  const setup = new Setup(forms, schemaOf("/v1/plan"), {
    onplan,
    onchange,
    onstart: () => changes.clear(),
  });
  addEventListener("beforeunload", (event) => changes.areUnsaved && event.preventDefault());
  return [
    heading(
      "What do I order today?",
      "From your own sales, for every item and store. The service keeps none of your files.",
    ),
    setup.node,
    holder,
  ];
}
