// The front page: a shop's files, and what to order, send, charge, keep and mark down.

import { element, fill, heading, hint } from "../dom.js";
import { copies } from "../drop.js";
import { Intake } from "./intake.js";
import { sentOrders } from "./sent.js";
import { Setup } from "./setup.js";
import { Shop } from "./state.js";
import { viewsOf } from "./views.js";
import { Words } from "./words.js";

const OUTDATED = "Your files, choices or sent orders have changed, so plan the orders again.";

export function shopPage(forms, schemaOf) {
  const shop = new Shop();
  const [intake, holder] = [new Intake(shop), element("div")];
  const sent = sentOrders(shop, intake);
  const context = { shop, forms, schemaOf, words: new Words(shop) };
  const setup = new Setup(context, intake, sent.show);
  let shown = {};
  shop.addEventListener("change", () => {
    const { request } = shop;
    if (request === shown.request) return;
    shown.close?.();
    setup.node.open = !request;
    const place = (errors) => setup.place(errors);
    shown = request ? { request, ...viewsOf({ ...context, request, place }) } : {};
    fill(holder, shown.node ?? (shop.isOutdated && hint(OUTDATED)));
    shown.start?.();
  });
  addEventListener("beforeunload", (event) => {
    const wouldBeLost = !shop.ledger.isKept && shop.ledger.orders.length > 0;
    if (shop.changes.unsaved || wouldBeLost) event.preventDefault();
  });
  addEventListener("drop", async ({ dataTransfer }) => {
    const files = holder.closest("[hidden]") ? [] : await copies(dataTransfer?.files ?? []);
    if (files.length) intake.take(files);
  });
  return [
    heading(
      "What do I order today?",
      "From your own sales, for every item and store. The service keeps none of your files.",
    ),
    setup.node,
    intake.node,
    sent.node,
    holder,
  ];
}
