// From the dropped files to the options of a plan.

import { actions, button, card, day, element, fill, hint } from "../dom.js";
import { dropZone } from "../drop.js";
import { clearErrors, showErrors } from "../form.js";
import { Task } from "../task.js";
import { oldExport } from "./age.js";
import { GoodsQuestion } from "./goods.js";
import { forget, recall, remember } from "./memory.js";
import { optionsForm, READING_OPTIONS } from "./options.js";
import { fileWarnings, forThePage, questions, readingCard, withChoice } from "./reading.js";

const ZONES = {
  sales: ["Sales export", "Drop the file here as your till or web shop wrote it: CSV or Excel."],
  items: ["Item list", "Optional: costs, stock, packs and suppliers."],
  future: ["What is planned", "Optional: coming promotions, prices and closures."],
  open_orders: ["Open orders", "Optional: deliveries that are still to come."],
};
// For each file whose columns can be changed: its option, and its part of a preview.
const COLUMNS = { sales: ["columns", "sales_columns"], items: ["item_columns", "item_columns"] };

const mapped = (names, value) => Object.fromEntries(names.map((name) => [name, value(name)]));
const pick = (object, names) => mapped(names, (name) => object[name]);

// A form's field is text: a list of words is joined by commas, and the rest goes as JSON.
function formOf(fields) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) {
    if (value === undefined) continue;
    const isWords = Array.isArray(value) && value.every((one) => typeof one === "string");
    form.append(
      name,
      value instanceof File || typeof value === "string" || isWords ? value : JSON.stringify(value),
    );
  }
  return form;
}

// `onplan` gets the shop: its `preview`, its `options`, `form` for the body of a request, the
// `view` to begin with, and any `notice` of an old export.
// `onchange` is told that this no longer holds, and `onstart` that the export is another one.
export class Setup {
  #files = {};
  #stated = { columns: {}, item_columns: {} };
  #options = {};
  #isExample = false;
  #task = new Task();
  #reading = element("div", { class: "results" });
  #summary = element("summary", { hidden: true });
  #goods = new GoodsQuestion(() => this.onchange());
  #zones;
  #preview;
  #form;

  constructor(forms, schema, { onplan, onchange, onstart }) {
    Object.assign(this, { forms, schema, onplan, onchange, onstart });
    this.#goods.suggest(recall("any")?.goods);
    const zoneOf = (name) =>
      dropZone(`file-${name}`, ...ZONES[name], (file) => this.#take(name, file));
    this.#zones = mapped(Object.keys(ZONES), zoneOf);
    const example = element(
      "p",
      { class: "example" },
      "No file at hand? ",
      button("Try a made-up farm shop", () => this.#useExample("farm", "Orders"), "small"),
      " ",
      button("Try a made-up clothes shop", () => this.#useExample("clothes", "Clearance"), "small"),
    );
    const zones = element(
      "div",
      { class: "zones" },
      Object.values(this.#zones).map(({ node }) => node),
    );
    this.node = element(
      "details",
      { class: "setup", open: true },
      this.#summary,
      this.#goods.node,
      zones,
      example,
      this.#task.node,
      this.#reading,
    );
  }

  // Puts a plan's refusal beside the fields that it names, and returns whether it could.
  place(errors) {
    this.node.open = true;
    return showErrors(this.#form, errors);
  }

  #start(files, options, isExample) {
    if (files.sales !== this.#files.sales) this.onstart();
    if (isExample) this.#goods.reset(options.goods);
    else this.#goods.suggest(options.goods);
    [this.#files, this.#options, this.#isExample] = [files, options, isExample];
    this.#stated = { columns: {}, item_columns: {} };
    for (const [name, zone] of Object.entries(this.#zones)) zone.show(files[name]);
  }

  async #useExample(shop, view) {
    const example = await this.#task.run("Fetching the example", `v1/plan/example?shop=${shop}`);
    if (!example) return;
    const names = Object.groupBy(
      Object.keys(example),
      (name) => (name in ZONES ? "files" : "options"),
    );
    const files = mapped(names.files, (name) => new File([example[name]], `example-${name}.csv`));
    this.#start(files, pick(example, names.options), true);
    await this.#read();
    this.#plan(view);
  }

  async #take(name, file) {
    if (name === "sales") {
      this.#start(
        { ...(!this.#isExample && this.#files), sales: file },
        recall("any") ?? {},
        false,
      );
    }
    this.#files[name] = file;
    if (name === "items") this.#stated.item_columns = {};
    if (!(await this.#read())) return;
    const reading = () => JSON.stringify([this.#stated, pick(this.#options, READING_OPTIONS)]);
    const before = reading();
    if (name === "sales") this.#recall("sales");
    if (name in COLUMNS) this.#recall("items");
    if (reading() !== before && !(await this.#read())) return;
    // Seven days must not become seven weeks.
    if (name === "sales" && this.#lastTime?.period !== this.#period) {
      this.#options = { ...this.#options, periods: undefined, lead_time: undefined };
    }
    this.#show();
    if (file && this.#isAsLastTime()) this.#plan();
  }

  get #fileNames() {
    return Object.keys(ZONES).filter((name) => this.#files[name]);
  }

  get #period() {
    return this.#preview.understood?.sales.period;
  }

  get #lastTime() {
    return recall("sales", this.#preview.sales_columns);
  }

  #isAsLastTime() {
    if (this.#isExample || this.#lastTime?.period !== this.#period) return false;
    if (this.#lastTime?.options.goods !== this.#goods.value) return false;
    const knowsItems = !this.#files.items || recall("items", this.#preview.item_columns);
    return knowsItems &&
      String(this.#lastTime?.files) === String(this.#fileNames);
  }

  #recall(file) {
    const [option, part] = COLUMNS[file];
    const choices = this.#preview[part].length && recall(file, this.#preview[part]);
    if (!choices) return;
    this.#stated[option] = choices.columns;
    if (file !== "sales") return;
    this.#options = choices.options;
    this.#goods.suggest(choices.options.goods);
  }

  #remember() {
    // These are for one day's order.
    const options = { ...this.#options };
    for (const name of ["today", "start", "budget", "first_order_number"]) {
      options[name] = undefined;
    }
    const before = recall("any");
    remember("any", {
      goods: options.goods ?? before?.goods,
      margin: options.margin ?? before?.margin,
      country: options.country ?? before?.country,
    });
    remember(
      "sales",
      { columns: this.#stated.columns, options, files: this.#fileNames, period: this.#period },
      this.#preview.sales_columns,
    );
    if (this.#files.items) {
      remember("items", { columns: this.#stated.item_columns }, this.#preview.item_columns);
    }
  }

  // Gives the preview, if there is one.
  async #read() {
    this.onchange();
    this.#task.cancel();
    this.#preview = undefined;
    this.#reading.inert = true;
    if (!this.#files.sales) return this.#show();
    const body = formOf({
      ...this.#files,
      ...this.#stated,
      ...pick(this.#options, READING_OPTIONS),
    });
    const preview = await this.#task.run("Reading", "v1/plan/preview", body, {
      explain: (error) => this.#unread(error),
    });
    if (!preview) return undefined;
    this.#preview = preview;
    this.#show();
    return preview;
  }

  #unread({ message }) {
    fill(this.#reading);
    return [message, " ", button("Try again", () => this.#read(), "small")];
  }

  async #choose(file, column, field) {
    const [option, part] = COLUMNS[file];
    const selects = () => [...this.#reading.querySelectorAll(`[data-file=${file}] select`)];
    const place = this.#preview[part].indexOf(column);
    this.#stated[option] = withChoice(this.#stated[option], this.#preview[part], column, field);
    await this.#read();
    selects()[place]?.focus();
  }

  #answer(options) {
    for (const [name, value] of Object.entries(options)) {
      (READING_OPTIONS.includes(name) ? this.#options : this.#stated)[name] = value;
    }
    this.#read();
  }

  #card(file) {
    const [option, part] = COLUMNS[file] ?? [];
    const fields = option && this.forms.resolve(this.schema.properties[option]).propertyNames.enum;
    return readingCard(
      file,
      this.#preview.understood?.[file],
      this.#preview[part],
      fields,
      (...choice) => this.#choose(file, ...choice),
    );
  }

  #show() {
    this.#reading.inert = false;
    this.#summary.hidden = !this.#preview;
    if (!this.#preview) return fill(this.#reading);
    const { errors, warnings, understood } = this.#preview;
    const doubts = understood?.doubts ?? this.#preview.doubts;
    const reach = understood ? `: sales up to ${day(understood.sales.last_date)}` : "";
    this.#summary.textContent = `Your files and choices${reach}`;
    this.#form = optionsForm(this.forms, this.schema, this.#preview, this.#options);
    const oninput = () => {
      this.#options = this.#form.read();
      this.onchange();
    };
    const onchange = ({ target }) => READING_OPTIONS.includes(target.name) && this.#read();
    const onsubmit = (event) => {
      event.preventDefault();
      this.#plan();
    };
    const startAgain = () => {
      forget();
      this.#goods.reset();
      this.#start(this.#files, {}, this.#isExample);
      this.#read();
    };
    const buttons = actions(
      element("button", { class: "primary", disabled: errors.length > 0 }, "Plan the orders"),
      button("Forget my choices", startAgain),
    );
    const form = element(
      "form",
      { oninput, onchange, onsubmit, novalidate: true },
      this.#form.node,
      buttons,
      hint("This browser remembers your choices for files like these."),
    );
    const refusals = errors.map(({ message }) =>
      element("p", { class: "warning refusal", role: "alert" }, forThePage(message))
    );
    fill(
      this.#reading,
      refusals,
      questions(doubts, (options) => this.#answer(options)),
      Object.keys(ZONES).map((file) => this.#card(file)),
      fileWarnings(warnings, doubts),
      card("What the files do not say", element("div", {}, form)),
    );
    showErrors(this.#form, errors.filter(({ field }) => READING_OPTIONS.includes(field)));
  }

  #plan(view = "Orders") {
    if (!this.#preview || this.#preview.errors.length) return;
    clearErrors(this.#reading);
    const faults = this.#form.faults(Boolean(this.#files.items));
    if (faults.length) return this.place(faults);
    this.#options = { ...this.#form.read(), goods: this.#goods.value };
    if (!this.#isExample) this.#remember();
    const fields = { ...this.#files, ...this.#stated, ...this.#options };
    this.node.open = false;
    this.onplan({
      view,
      preview: this.#preview,
      options: this.#options,
      form: (more) => formOf({ ...fields, ...more }),
      notice: !this.#isExample && !this.#options.today &&
        oldExport(this.#preview.today, (today) => this.#planFor(today)),
    });
  }

  #planFor(today) {
    this.#options = { ...this.#options, today };
    this.#show();
    this.#plan();
  }
}
