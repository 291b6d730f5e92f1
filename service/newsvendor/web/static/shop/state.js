// All that the shop's page knows: files, choices, changed quantities and sent orders. Each answer
// keeps the key of what it was made from, and counts only while that key is still the shop's.

import { Task } from "../task.js";
import { Changes } from "./changes.js";
import { COLUMN_OPTIONS, KINDS, READING_OPTIONS } from "./kinds.js";
import { idOf, isOpen, Ledger } from "./ledger.js";
import { forget, recall, remember } from "./memory.js";

// These are for one day's order.
const NOT_REMEMBERED = ["today", "start", "budget", "first_order_number"];
const FOR_ANY_FILE = ["goods", "margin", "country"];
const IN_PERIODS = ["periods", "lead_time", "max_cover"];
const FOR_A_PREVIEW = [...COLUMN_OPTIONS, ...READING_OPTIONS, "reading"];
const STALE_MILLISECONDS = 6 * 3_600_000;

const pick = (object, names) => Object.fromEntries(names.map((name) => [name, object?.[name]]));
const without = (object, names) =>
  Object.fromEntries(Object.entries(object).filter(([name]) => !names.includes(name)));
const keyOf = (object) =>
  JSON.stringify(Object.entries(object).filter(([, value]) => value !== undefined).sort());
const headersOf = (columns) => columns.map(({ header }) => header);

// A form's field is text: a list of words is joined by commas, and the rest goes as JSON.
function formOf(files, options) {
  const form = new FormData();
  for (const [kind, own] of files) own.files.forEach((file) => form.append(kind, file));
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || value.length === 0) continue;
    const isWords = Array.isArray(value) && value.every((one) => typeof one === "string");
    form.append(name, typeof value === "string" || isWords ? value : JSON.stringify(value));
  }
  return form;
}

// A column that was named last time may be gone.
function stillThere(stated = {}, columns) {
  const labels = new Set(columns.flatMap(({ header, label }) => [header, label]));
  const kept = Object.entries(stated).flatMap(([field, given]) => {
    const named = [given ?? []].flat();
    const there = named.filter((label) => labels.has(label));
    if (there.length === named.length) return [[field, given]];
    return there.length ? [[field, there]] : [];
  });
  return Object.fromEntries(kept);
}

let nextId = 0;

// It tells of every change with the event "change".
export class Shop extends EventTarget {
  // By kind: its `files`, and what is known of them.
  files = new Map();
  // The options of a plan. `answers` are the doubts that some of them settle.
  choices = pick(recall("any"), FOR_ANY_FILE);
  answers = [];
  changes = new Changes();
  reading = new Task();
  isExample = false;
  // Counts the times that the choices were set by other means than their form.
  revision = 0;
  #ledgers = {
    own: new Ledger(() => this.#changed()),
    trial: new Ledger(() => this.#changed(), { isTrial: true }),
  };
  #answeredGoods;
  #arriving = 0;
  // The period in which the choices count time, and what the buyer has waved through.
  #period;
  #waived = new Set();
  #read = {};
  #request;

  get ledger() {
    return this.isExample ? this.#ledgers.trial : this.#ledgers.own;
  }

  get goods() {
    return this.#answeredGoods ?? this.choices.goods;
  }

  get today() {
    return this.choices.today ?? this.preview?.today;
  }

  get #fileIds() {
    return [...this.files.values()].map(({ id }) => id).sort();
  }

  get #readingKey() {
    return keyOf({ ...pick(this.choices, FOR_A_PREVIEW), files: this.#fileIds });
  }

  get preview() {
    return this.#read.key === this.#readingKey ? this.#read.preview : undefined;
  }

  // Orders that were sent from a plan are its outcome, and do not outdate it.
  #options(sentFromIt) {
    const sent = this.ledger.openLines(this.today, (order) => sentFromIt.has(idOf(order)));
    return { ...this.choices, goods: this.goods, sent_orders: sent };
  }

  #planKey(sentFromIt) {
    return keyOf({ ...this.#options(sentFromIt), files: this.#fileIds });
  }

  // What the views answer for, until anything in it changes.
  get request() {
    const request = this.#request;
    return request && request.key === this.#planKey(request.sent) ? request : undefined;
  }

  get isOutdated() {
    return Boolean(this.#request) && !this.request;
  }

  nameOf(kind) {
    return this.files.get(kind)?.files.map(({ name }) => name).join(", ");
  }

  #changed() {
    if (this.#read.key !== this.#readingKey) this.readAgain();
    else this.dispatchEvent(new Event("change"));
  }

  async readAgain() {
    const read = (this.#read = { key: this.#readingKey });
    this.reading.cancel();
    this.dispatchEvent(new Event("change"));
    if (!this.files.has("sales")) return;
    const body = formOf(this.files, pick(this.choices, FOR_A_PREVIEW));
    const retry = () => this.readAgain();
    read.preview = await this.reading.run("Reading", "v1/plan/preview", body, { retry });
    if (this.#read !== read) return;
    if (read.preview) this.#recall(read.preview);
    this.#changed();
  }

  // Once for each file, by whichever preview first shows its columns.
  #recall(preview) {
    for (const [kind, own] of this.files) {
      const { option, shown } = KINDS[kind];
      if (own.isRecalled || !preview[shown].length) continue;
      const last = recall(kind, headersOf(preview[shown]));
      Object.assign(own, { isRecalled: true, last });
      if (!last) continue;
      if (kind === "sales") {
        const others = pick(this.choices, COLUMN_OPTIONS);
        this.choices = { ...last.options, ...others };
        [this.answers, this.#period] = [last.answers ?? [], last.period];
      }
      const columns = stillThere(last.columns, preview[shown]);
      this.choices[option] = Object.keys(columns).length ? columns : undefined;
    }
    // Seven days must not become seven weeks.
    const period = this.preview?.understood?.sales.period;
    if (period && period !== (this.#period ?? period)) {
      this.choices = without(this.choices, IN_PERIODS);
    }
    this.#period = period ?? this.#period;
    this.revision += 1;
  }

  #remember() {
    const options = without({ ...this.choices, goods: this.goods }, NOT_REMEMBERED);
    const before = recall("any");
    const forAny = FOR_ANY_FILE.map((name) => [name, options[name] ?? before?.[name]]);
    remember("any", Object.fromEntries(forAny));
    const ofTheShop = {
      options: without(options, COLUMN_OPTIONS),
      files: Object.keys(KINDS).filter((kind) => this.files.has(kind)),
      period: this.#period,
      answers: this.answers.length ? this.answers : undefined,
    };
    for (const kind of this.files.keys()) {
      const { option, shown } = KINDS[kind];
      const choices = { columns: options[option] ?? {}, ...(kind === "sales" && ofTheShop) };
      remember(kind, choices, headersOf(this.preview[shown]));
    }
  }

  // Nothing is planned while files are still on their way to their places.
  async whileArriving(sorting) {
    this.#arriving += 1;
    await sorting.finally(() => (this.#arriving -= 1));
    this.#changed();
  }

  // `given` has a list of files for some kinds. An empty one removes that kind.
  setFiles(given) {
    if (given.sales?.length) this.#startAfresh(given);
    for (const [kind, files] of Object.entries(given)) {
      if (files.length) this.files.set(kind, { files, id: nextId++, came: Date.now() });
      else this.files.delete(kind);
      this.choices[KINDS[kind].option] = undefined;
    }
    this.#changed();
  }

  // Another export is another day: what came with the last one may no longer hold.
  #startAfresh(given) {
    if (this.isExample) this.files.clear();
    for (const [kind, own] of this.files) {
      own.isStale ||= !given[kind] && (own.wasUsed || Date.now() - own.came > STALE_MILLISECONDS);
    }
    const columns = this.isExample ? {} : pick(this.choices, COLUMN_OPTIONS);
    this.choices = { ...pick(recall("any"), FOR_ANY_FILE), ...columns };
    [this.answers, this.isExample] = [[], false];
    this.#period = this.#request = undefined;
    this.#waived.clear();
    this.changes.clear();
  }

  setExample(files, options) {
    this.files.clear();
    this.#startAfresh({});
    [this.isExample, this.choices, this.#answeredGoods] = [true, options, undefined];
    this.ledger.remove(() => true);
    for (const [kind, file] of Object.entries(files)) {
      this.files.set(kind, { files: [file], id: nextId++, isRecalled: true });
    }
    return this.readAgain();
  }

  choose(options) {
    Object.assign(this.choices, options);
    this.#changed();
  }

  chooseGoods(goods) {
    this.#answeredGoods = goods;
    this.#changed();
  }

  // `paths` say where the options differ from those before, so that the answer can be taken back.
  answer(question, { label, options }) {
    const differing = (name, value) =>
      Object.keys(value).filter((key) =>
        JSON.stringify(value[key]) !== JSON.stringify(this.choices[name]?.[key])
      ).map((key) => [name, key]);
    const paths = Object.entries(options).flatMap(([name, value]) =>
      typeof value === "object" ? differing(name, value) : [[name]]
    );
    this.answers = [...this.answers, { question, label, paths }];
    this.revision += 1;
    this.choose(options);
  }

  askAgain(answer) {
    this.answers = this.answers.filter((one) => one !== answer);
    for (const [name, key] of answer.paths) {
      this.choices[name] = key && without(this.choices[name] ?? {}, [key]);
    }
    this.revision += 1;
    this.#changed();
  }

  forgetChoices() {
    forget();
    [this.choices, this.answers, this.#answeredGoods] = [{}, [], undefined];
    for (const own of this.files.values()) own.last = undefined;
    this.revision += 1;
    this.#changed();
  }

  get staleKinds() {
    return [...this.files].filter(([, own]) => own.isStale).map(([kind]) => kind);
  }

  get missingKinds() {
    const lastTime = this.files.get("sales")?.last?.files ?? [];
    return lastTime.filter((kind) => !this.files.has(kind) && !this.#waived.has(kind));
  }

  // If it has come, it is in the stock, and must not count as on its way too.
  isDue(order, line) {
    return isOpen(line) && line.needed_on <= this.today && order.date < this.today;
  }

  get dueOrders() {
    const hasDue = (order) => order.lines.some((line) => this.isDue(order, line));
    return this.#waived.has("due") ? [] : this.ledger.orders.filter(hasDue);
  }

  // For a stale file, a missing one, or "due".
  waive(matter) {
    this.#waived.add(matter);
    if (this.files.has(matter)) this.files.get(matter).isStale = false;
    this.#changed();
  }

  get canPlan() {
    const unsettled = [...this.staleKinds, ...this.missingKinds, ...this.dueOrders];
    return this.preview?.errors.length === 0 && !unsettled.length && !this.#arriving;
  }

  // Whether there is nothing to look at before the first plan of an export.
  get isAsLastTime() {
    const last = this.files.get("sales")?.last;
    if (this.#request || !this.canPlan || !last) return false;
    return [...this.files].every(([kind, own]) => own.last?.isSame && last.files.includes(kind)) &&
      last.files.length === this.files.size && last.period === this.#period &&
      last.options.goods === this.goods && !this.preview.understood.doubts.length;
  }

  // What was sent since the last plan, in whichever tab, now counts as on order. A changed quantity
  // of it would be ordered on top. Gives the items whose change was not what was sent.
  #dropSentChanges() {
    const known = new Set(this.#request?.options.sent_orders.map(({ reference }) => reference));
    const dropped = [];
    for (const { number, store, lines } of this.ledger.orders) {
      for (const { item, name, quantity } of known.has(number) ? [] : lines.filter(isOpen)) {
        if ((this.changes.quantityOf({ item, store }) ?? quantity) !== quantity) {
          dropped.push(name ?? item);
        }
        this.changes.drop({ item, store });
      }
    }
    return dropped;
  }

  // `view` is the one to begin with.
  plan(view = "Orders") {
    if (!this.canPlan) return;
    const dropped = this.#dropSentChanges();
    for (const own of this.files.values()) own.wasUsed = true;
    if (!this.isExample) this.#remember();
    const sent = new Set();
    const [files, options] = [new Map(this.files), structuredClone(this.#options(sent))];
    const form = (more) => formOf(files, { ...options, ...more });
    const [key, preview] = [this.#planKey(sent), this.preview];
    this.#request = { key, view, preview, options, form, sent, dropped };
    this.#changed();
  }

  planFor(today) {
    this.revision += 1;
    this.choose({ today });
    this.plan();
  }

  markAsSent(purchaseOrders) {
    for (const order of purchaseOrders) {
      this.#request.sent.add(idOf(order));
      this.changes.markSaved(order.lines.map((line) => ({ ...line, store: order.store })));
    }
    this.ledger.add(purchaseOrders);
  }
}
