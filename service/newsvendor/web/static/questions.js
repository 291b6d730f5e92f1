// From what is to be decided to a model's page.

import { card, element, heading, hint } from "./dom.js";
import { linkTo } from "./links.js";

// The first model of a topic answers its headline. A model that is not named here joins the last.
const TOPICS = [
  ["How many should I order?", [
    "newsvendor",
    "reorder",
    "broken-assortment",
    "drop-shipping",
    "opportunistic",
    "portfolio",
  ]],
  ["What price and markdowns?", ["markdowns", "clearance", "pricing"]],
  ["Which sizes and colours?", [
    "assortment/substitution",
    "assortment/logit",
    "assortment/fashion",
  ]],
  ["What do one item's sales say?", ["demand/fit"]],
];

export function questionsPage(models) {
  const named = TOPICS.flatMap(([, names]) => names);
  const others = [...models.keys()].filter((name) => !named.includes(name));
  const link = (name, text) => element("a", { href: linkTo(name) }, text);
  const topics = TOPICS.map(([title, [first, ...rest]], at) => {
    const more = [...rest, ...(at === TOPICS.length - 1 ? others : [])];
    const list = element(
      "ul",
      {},
      more.map((name) => element("li", {}, link(name, models.get(name).question))),
    );
    const topic = card(link(first, title), hint(models.get(first).description), list);
    topic.classList.add("question");
    return topic;
  });
  return [
    heading(
      "What do you need to decide?",
      "Each question opens with a working example. Change its figures to your own.",
    ),
    element("div", { class: "cards" }, topics),
  ];
}
