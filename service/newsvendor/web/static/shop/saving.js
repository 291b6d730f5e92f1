// Downloads of a plan's orders. None leaves out a quantity that is on the screen.

import { element, fill } from "../dom.js";
import { Task } from "../task.js";

export class Saving {
  #task = new Task();
  #refusal = element("div");
  #plan;
  #settle;
  node = element("div", {}, this.#task.node, this.#refusal);

  // `settle` ends any typing.
  constructor(plan, settle = () => {}) {
    [this.#plan, this.#settle] = [plan, settle];
    plan.addEventListener("change", () => plan.changes.faults.length || fill(this.#refusal));
  }

  // Says so if it is not.
  get isReady() {
    this.#settle();
    const [fault] = this.#plan.changes.faults;
    const message = fault && `First mend your quantity for ${fault.name}, ${fault.message}`;
    fill(
      this.#refusal,
      fault && element("p", { class: "warning refusal", role: "alert" }, message),
    );
    return !fault;
  }

  // Its name's ending picks the format.
  async save(name, fields) {
    if (!this.isReady) return;
    const { changes, context } = this.#plan;
    const saved = changes.list;
    const retry = () => this.save(name, fields);
    const body = this.#plan.body({ for_people: true, ...fields });
    const word = (message) => context.words.plain(message);
    const isSaved = await this.#task.save(name, "v1/plan", body, { retry, word });
    if (isSaved && !fields?.purchase_order) changes.markSaved(saved);
  }

  cancel() {
    this.#task.cancel();
  }
}
