// The first question: what kind of goods the shop orders.

import { element, hint } from "../dom.js";

const KINDS = {
  lasting: ["They keep, and I reorder", "T-shirts, books, milk. What is left sells later."],
  fresh: ["Fresh every day", "Bread, newspapers. What is left is of no use tomorrow."],
  seasonal: ["Bought once for a season", "Coats, Christmas trees. What is left is cleared."],
};

export class GoodsQuestion {
  // An answer given now outweighs a remembered one.
  #isAnswered = false;
  #boxes;

  constructor(onanswer) {
    const onchange = () => {
      this.#isAnswered = true;
      onanswer();
    };
    this.#boxes = Object.keys(KINDS).map((value) =>
      element("input", { type: "radio", name: "goods", value, onchange })
    );
    const choices = this.#boxes.map((box) => {
      const [title, examples] = KINDS[box.value];
      const words = element("span", {}, title, element("span", { class: "hint" }, examples));
      return element("label", {}, box, words);
    });
    this.node = element(
      "fieldset",
      { class: "goods" },
      element("legend", {}, "What kind of goods do you order?"),
      element("div", {}, choices),
      hint("Several kinds? Give your item list a column Goods: lasting, fresh or seasonal."),
    );
  }

  get value() {
    return this.#boxes.find((box) => box.checked)?.value;
  }

  suggest(goods) {
    if (this.#isAnswered) return;
    for (const box of this.#boxes) box.checked = box.value === goods;
  }

  reset(goods) {
    this.#isAnswered = false;
    this.suggest(goods);
  }
}
