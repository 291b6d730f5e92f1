// The shop's files and choices, drawn from its state.

import { ask } from "../ask.js";
import { actions, button, card, day, element, fill, hint, warnings } from "../dom.js";
import { dropZone } from "../drop.js";
import { showErrors } from "../form.js";
import { clearErrors, settleAll } from "../inputs.js";
import { Task } from "../task.js";
import { answersGiven, doubtQuestions, isAsked, openQuestions } from "./asking.js";
import { goodsQuestion } from "./goods.js";
import { KINDS, READING_OPTIONS } from "./kinds.js";
import { optionsForm } from "./options.js";
import { readingCard, withChoice } from "./reading.js";

const labelOf = (node) => node.ariaLabel ?? node.name;

export class Setup {
  #zones;
  #summary = element("summary", { hidden: true });
  #questions = element("div", { class: "results" });
  #reading = element("div", { class: "results" });
  #plan = element("button", { class: "primary" }, "Plan the orders");
  #waiting = hint("Answer the questions above first.");
  #fetching = new Task();
  #drawn = {};
  #form;
  #focused;

  constructor({ shop, forms, schemaOf, words }, intake, showSent) {
    Object.assign(this, { shop, forms, words, showSent, schema: schemaOf("/v1/plan") });
    const zoneOf = ([kind, { title, about }]) => {
      const take = (files) =>
        files.length ? intake.take(files, kind) : shop.setFiles({ [kind]: [] });
      return [kind, dropZone(`file-${kind}`, title, about, take, { multiple: true })];
    };
    this.#zones = new Map(Object.entries(KINDS).map(zoneOf));
    const example = element(
      "p",
      { class: "example" },
      "No file at hand? ",
      button("Try a made-up farm shop", () => this.#useExample("farm", "Orders"), "small"),
      " ",
      button("Try a made-up clothes shop", () => this.#useExample("clothes", "Clearance"), "small"),
    );
    this.node = element(
      "details",
      { class: "setup", open: true },
      this.#summary,
      goodsQuestion(shop),
      element("div", { class: "zones" }, [...this.#zones.values()].map(({ node }) => node)),
      example,
      this.#fetching.node,
      shop.reading.node,
      this.#questions,
      this.#reading,
    );
    shop.addEventListener("change", () => this.#draw());
  }

  // Puts a plan's refusal beside the fields that it names, and returns whether it could.
  place(errors) {
    this.node.open = true;
    return showErrors(this.#form, errors);
  }

  async #useExample(name, view) {
    const example = await this.#fetching.run(
      "Fetching the example",
      `v1/plan/example?shop=${name}`,
    );
    if (!example) return;
    const { files, options } = Object.groupBy(
      Object.entries(example),
      ([field]) => (field in KINDS ? "files" : "options"),
    );
    const asFile = ([kind, text]) => [kind, new File([text], `example-${kind}.csv`)];
    await this.shop.setExample(Object.fromEntries(files.map(asFile)), Object.fromEntries(options));
    this.shop.plan(view);
  }

  #draw() {
    const { shop } = this;
    const { preview, revision } = shop;
    for (const [kind, zone] of this.#zones) zone.show(shop.nameOf(kind));
    const asked = preview ? openQuestions(shop, this.showSent) : [];
    fill(this.#questions, asked);
    this.#plan.disabled = !shop.canPlan;
    this.#waiting.hidden = !this.#questions.hasChildNodes();
    const reach = preview?.understood && `: sales up to ${day(preview.understood.sales.last_date)}`;
    this.#summary.textContent = `Your files and choices${reach || ""}`;
    this.#summary.hidden = !shop.files.has("sales");
    if (!preview) this.#setAside();
    else if (preview !== this.#drawn.preview || revision !== this.#drawn.revision) {
      this.#drawn = { preview, revision };
      this.#drawPreview(preview);
    }
    if (shop.isAsLastTime && !this.#faults.length) shop.plan();
  }

  #setAside() {
    if (this.#reading.contains(document.activeElement)) {
      this.#focused = labelOf(document.activeElement);
    }
    this.#reading.inert = true;
    if (!this.shop.files.has("sales")) fill(this.#reading);
  }

  get #faults() {
    return this.#form.faults(this.shop.files.has("items"));
  }

  #card(kind, preview) {
    const { shop } = this;
    const { option, shown } = KINDS[kind];
    const onchoice = (column, field) =>
      shop.choose({ [option]: withChoice(shop.choices[option], preview[shown], column, field) });
    return shop.files.has(kind) && readingCard(kind, {
      read: preview.understood?.[kind],
      columns: preview[shown],
      fields: this.forms.resolve(this.schema.properties[option]).propertyNames.enum,
      added: shop.files.get(kind).last?.added,
      onchoice,
    });
  }

  #drawPreview(preview) {
    const { shop, words } = this;
    const doubts = preview.understood?.doubts ?? preview.doubts;
    const told = (list) =>
      list.map(({ message, field }) => ({ message: words.plain(message, field) }))
        .filter(({ message }) => !isAsked(message, doubts, words));
    const refusal = ({ message }) =>
      element("p", { class: "warning refusal", role: "alert" }, message);
    fill(
      this.#reading,
      told(preview.errors).map(refusal),
      doubtQuestions(doubts, shop, words),
      Object.keys(KINDS).map((kind) => this.#card(kind, preview)),
      // The drop-downs already show which columns are not used.
      warnings(told(preview.warnings.filter(({ code }) => code !== "columns_ignored"))),
      answersGiven(shop, words),
      card("What the files do not say", element("div", {}, this.#optionsForm(preview))),
    );
    this.#reading.inert = false;
    const boxes = [...this.#reading.querySelectorAll("input, select, textarea")];
    boxes.find((box) => labelOf(box) === this.#focused)?.focus();
    this.#focused = undefined;
    showErrors(this.#form, preview.errors.filter(({ field }) => READING_OPTIONS.includes(field)));
  }

  #optionsForm(preview) {
    const { shop } = this;
    this.#form = optionsForm(this.forms, this.schema, preview, shop.choices);
    const choose = () => shop.choose(this.#form.read());
    // The files are read again for these, so not at each letter.
    const oninput = ({ target }) => READING_OPTIONS.includes(target.name) || choose();
    const onsubmit = async (event) => {
      event.preventDefault();
      clearErrors(this.#reading);
      if (!(await settleAll(event.target))) return;
      choose();
      if (this.#faults.length) this.place(this.#faults);
      else shop.plan();
    };
    return element(
      "form",
      { oninput, onchange: choose, onsubmit, novalidate: true },
      this.#form.node,
      actions(this.#plan, button("Forget my choices", () => this.#forget())),
      this.#waiting,
      hint("This browser remembers your choices for files like these."),
    );
  }

  async #forget() {
    const question = "This forgets your columns, answers and options, for every file. " +
      "Your sent orders stay.";
    const labels = { keep: "Keep them", forget: "Forget them" };
    if ((await ask(question, labels)) === "forget") this.shop.forgetChoices();
  }
}
