// What the buyer is asked before a plan, and what was answered.

import { actions, button, card, counted, day, element } from "../dom.js";
import { KINDS } from "./kinds.js";

const question = (text, ...buttons) =>
  element(
    "div",
    { class: "warning", role: "group", "aria-label": text },
    element("p", {}, text),
    actions(buttons),
  );

// Whether a message only repeats one of the questions.
export const isAsked = (message, doubts, words) =>
  doubts.some((doubt) => message.includes(words.plain(doubt.question)));

export const doubtQuestions = (doubts, shop, words) =>
  doubts.map(({ file, question: text, taken, choices }) =>
    question(
      `${words.file(file)}: ${words.plain(text)}`,
      choices.map((choice) =>
        button(
          choice.label === taken ? `${choice.label} (as taken)` : choice.label,
          () => shop.answer(text, choice),
        )
      ),
    )
  );

const ofStale = (shop, kind) =>
  question(
    `${shop.nameOf(kind)} came with an earlier export, and may be out of date. ` +
      `Drop ${KINDS[kind].noun} of today, or:`,
    button("It still holds", () => shop.waive(kind)),
    button("Plan without it", () => {
      shop.waive(kind);
      shop.setFiles({ [kind]: [] });
    }),
  );

const ofMissing = (shop, kind) =>
  question(
    `Last time you gave ${KINDS[kind].noun} too. Drop that of today, or:`,
    button("Plan without it", () => shop.waive(kind)),
  );

function ofDue(shop, showSent) {
  const orders = shop.dueOrders;
  const suppliers = [...new Set(orders.map(({ supplier }) => supplier).filter(Boolean))];
  const from = suppliers.length ? `, from ${suppliers.slice(0, 5).join(", ")}` : "";
  const receive = () => shop.ledger.mark("received", (order, line) => shop.isDue(order, line));
  return orders.length > 0 && question(
    `Goods of ${counted(orders.length, "sent order")} were due by ${day(shop.today)}${from}. ` +
      "Have they come, so that your stock counts them?",
    button("All have come", receive),
    button("They are still to come", () => shop.waive("due")),
    button("Some have", showSent),
  );
}

// No plan is made until these are answered.
export const openQuestions = (shop, showSent) => [
  shop.staleKinds.map((kind) => ofStale(shop, kind)),
  shop.missingKinds.map((kind) => ofMissing(shop, kind)),
  ofDue(shop, showSent),
];

export function answersGiven(shop, words) {
  const entry = (answer) =>
    element(
      "li",
      {},
      `${words.plain(answer.question)} `,
      element("strong", {}, answer.label),
      " ",
      button("Ask again", () => shop.askAgain(answer), "small"),
    );
  return shop.answers.length > 0 &&
    card("Your answers", element("ul", {}, shop.answers.map(entry)));
}
