// The pages of the workbench, chosen by the address after #.

import { decisionView, fashionView } from "./answers.js";
import { call } from "./api.js";
import { button, card, element, heading, present } from "./dom.js";
import { ESTIMATE_VIEWS } from "./estimates.js";
import { Forms } from "./form.js";
import { planPage } from "./plan.js";
import { sensitivityCard } from "./sensitivity.js";
import { workspace } from "./workspace.js";

// The first model of a topic answers its headline. A model that is not named here joins the last.
const TOPICS = [
  ["How many should I order?", ["newsvendor", "reorder", "broken-assortment", "drop-shipping", "opportunistic", "portfolio"]],
  ["What price and markdowns?", ["markdowns", "pricing"]],
  ["Which sizes and colours?", ["assortment/substitution", "assortment/logit", "assortment/fashion"]],
  ["What do my own sales say?", ["plan"]],
];
const PLAN = { name: "plan", description: "Drop in a sales export and an item list, and get an order for every item and store." };

const main = document.querySelector("main");
let service;
let carried;

function home(models) {
  const named = TOPICS.flatMap(([, names]) => names);
  const others = [...models.keys()].filter((name) => !named.includes(name));
  const link = (name, text) => element("a", { href: `#/${name}` }, text);
  const topics = TOPICS.map(([title, [first, ...rest]], at) => {
    const more = [...rest, ...(at === TOPICS.length - 1 ? others : [])];
    const list = element("ul", {}, more.map((name) => element("li", {}, link(name, models.get(name).question))));
    const topic = card(link(first, title), element("p", { class: "hint" }, (models.get(first) ?? PLAN).description), list);
    topic.classList.add("question");
    return topic;
  });
  return [heading("What do you need to decide?", "Each question opens with a working example. Change its figures to your own."), element("div", { class: "cards" }, topics)];
}

function open(name, fields) {
  carried = fields;
  location.hash = `#/${name}`;
}

function modelPage(model, forms, schema) {
  const control = forms.object(schema, { ...model.example, ...carried });
  const extras = schema.properties.include && { include: schema.properties.include.items.enum };
  const view = (answer, request) => {
    if (answer.decision) return [decisionView(answer), sensitivityCard(model.name, request)];
    return (ESTIMATE_VIEWS[model.name] ?? fashionView)(answer, request, open);
  };
  const page = workspace({ path: model.path.slice(1), control, body: () => ({ ...control.read(), ...extras }), view, action: "Get the answer" });
  if (carried) page.results.append(card("Your estimate is filled in", "The prices and costs are still the example's. Enter your own, then get the answer."));
  else page.run(false);
  carried = undefined;
  return [heading(model.question, model.description), page.node];
}

async function load() {
  const [contract, { models }] = await Promise.all([call("openapi.json"), call("v1/models")]);
  const shown = models.filter(({ name }) => name !== "sensitivity");
  return { contract, forms: new Forms(contract.components.schemas), models: new Map(shown.map((model) => [model.name, model])) };
}

async function pageFor(name) {
  const { contract, forms, models } = (service ??= await load());
  const content = (path) => contract.paths[path].post.requestBody.content;
  if (name === "plan") return planPage(forms, content("/v1/plan"));
  const model = models.get(name);
  return model ? modelPage(model, forms, forms.resolve(content(model.path)["application/json"].schema)) : home(models);
}

async function show() {
  const page = await pageFor(location.hash.slice(2)).catch((error) => [heading("The workbench could not start", error.message), button("Try again", show)]);
  main.replaceChildren(...present(page));
  const title = main.querySelector("h1");
  document.title = `${title.textContent} – Newsvendor`;
  title.focus({ preventScroll: true });
  scrollTo(0, 0);
}

addEventListener("hashchange", show);
show();
