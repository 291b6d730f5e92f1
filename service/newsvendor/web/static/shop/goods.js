// The first question: what kind of goods the shop orders.

import { element, hint } from "../dom.js";

const GOODS = {
  lasting: ["They keep, and I reorder", "T-shirts, books, milk. What is left sells later."],
  fresh: ["Fresh every day", "Bread, newspapers. What is left is of no use tomorrow."],
  seasonal: ["Bought once for a season", "Coats, Christmas trees. What is left is cleared."],
};

export function goodsQuestion(shop) {
  const choices = Object.entries(GOODS).map(([value, [title, examples]]) => {
    const onchange = () => shop.chooseGoods(value);
    const box = element("input", { type: "radio", name: "goods", value, onchange });
    shop.addEventListener("change", () => (box.checked = shop.goods === value));
    box.checked = shop.goods === value;
    const words = element("span", {}, title, element("span", { class: "hint" }, examples));
    return element("label", {}, box, words);
  });
  return element(
    "fieldset",
    { class: "goods" },
    element("legend", {}, "What kind of goods do you order?"),
    element("div", {}, choices),
    hint("Several kinds? Give your item list a column Goods: lasting, fresh or seasonal."),
  );
}
