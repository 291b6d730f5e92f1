// The pages of the workbench, chosen by the address after #.

import { call } from "./api.js";
import { button, element, fill, heading } from "./dom.js";
import { Forms } from "./form.js";
import { learnNames } from "./labels.js";
import { readLink } from "./links.js";
import { modelPage } from "./model.js";
import { questionsPage } from "./questions.js";
import { shopPage } from "./shop/page.js";

// The shop's page is only hidden by the others, so that its files and changes stay.
const [shop, other] = [element("div"), element("div")];
let service;

async function load() {
  const [contract, { models, labels }] = await Promise.all([
    call("openapi.json"),
    call("v1/models"),
  ]);
  learnNames(labels, contract.components.schemas);
  const forms = new Forms(contract.components.schemas);
  const schemaOf = (path) =>
    forms.resolve(contract.paths[path].post.requestBody.content["application/json"].schema);
  const shown = models.filter(({ name }) => name !== "sensitivity");
  fill(shop, shopPage(forms, schemaOf));
  return { forms, schemaOf, models: new Map(shown.map((model) => [model.name, model])) };
}

// Gives undefined for the shop's page.
async function otherPage() {
  const { forms, schemaOf, models } = await (service ??= load());
  const { name, given } = readLink(location.hash);
  const model = models.get(name);
  if (model) return modelPage(model, forms, schemaOf(model.path), given);
  return name === "questions" ? questionsPage(models) : undefined;
}

function failure(error) {
  if (!shop.hasChildNodes()) service = undefined;
  return [heading("This page could not be shown", error.message), button("Try again", show)];
}

async function show() {
  const page = await otherPage().catch(failure);
  fill(other, page);
  shop.hidden = Boolean(page);
  const title = (page ? other : shop).querySelector("h1");
  document.title = `${title.textContent} – Newsvendor`;
  title.focus({ preventScroll: true });
  scrollTo(0, 0);
}

// A file that misses its zone would otherwise replace the page.
for (const kind of ["dragover", "drop"]) {
  addEventListener(
    kind,
    (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(),
  );
}
fill(document.querySelector("main"), shop, other);
addEventListener("hashchange", show);
show();
