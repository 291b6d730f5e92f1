// Takes each dropped file to its place, and asks where that is unsure or would cost work.

import { ask } from "../ask.js";
import { counted, element, fill } from "../dom.js";
import { Task } from "../task.js";
import { KINDS } from "./kinds.js";
import { FORMAT } from "./ledger.js";
import { recall } from "./memory.js";

const FIRST_BYTES = 200;
const NO_KIND = { likely: [], headers: [] };

const choicesFor = (kinds) =>
  Object.fromEntries(kinds.map((kind) => [kind, `Use it as ${KINDS[kind].noun}`]));

// What a file is surely: by itself, as last time, or because another file has its other place.
function surely({ likely, headers }, others) {
  if (likely.length === 1) return likely[0];
  const candidates = likely.length ? likely : Object.keys(KINDS);
  const known = candidates.filter((kind) => headers.length && recall(kind, headers)?.isSame);
  if (known.length === 1) return known[0];
  const isTaken = (kind) =>
    others.some((one) => String(one.likely) === kind && String(one.headers) !== String(headers));
  const left = likely.filter((kind) => !isTaken(kind));
  return left.length === 1 ? left[0] : undefined;
}

export class Intake {
  #task = new Task();
  #told = element("p", { role: "status" });
  #queue = Promise.resolve();
  #shop;
  node = element("div", {}, this.#task.node, this.#told);

  constructor(shop) {
    this.#shop = shop;
  }

  // `zone` is the kind in whose box they were put, if any.
  take(files, zone) {
    this.#queue = this.#queue.catch(() => {}).then(() => this.#sort(files, zone));
    return this.#shop.whileArriving(this.#queue);
  }

  async #identified(file) {
    const form = new FormData();
    form.append("file", file);
    const found = await this.#task.run(`Looking at ${file.name}`, "v1/plan/identify", form);
    this.#task.cancel();
    return { file, ...(found ?? NO_KIND) };
  }

  async #sort(files, zone) {
    const [tables, told, placed] = [[], [], {}];
    for (const file of files) {
      const isOfSentOrders = (await file.slice(0, FIRST_BYTES).text()).includes(FORMAT);
      if (isOfSentOrders) told.push(await this.#load(file));
      else tables.push(await this.#identified(file));
    }
    for (const table of tables) {
      const kind = await (tables.length === 1 && zone
        ? this.#inZone(table, zone)
        : this.#anywhere(table, tables, placed));
      if (kind in KINDS) {
        (placed[kind] ??= []).push(table.file);
      } else told.push(`${table.file.name} was left out.`);
    }
    const isWanted = !placed.sales || (await this.#mayReplaceTheExport());
    fill(this.#told, [...told, isWanted ? "" : "The new files were left out."].join(" ").trim());
    if (isWanted) this.#shop.setFiles(placed);
  }

  async #load(file) {
    const added = this.#shop.ledger.load(await file.text());
    return added === undefined
      ? `${file.name} is damaged, so none of its orders were loaded.`
      : `${counted(added, "sent order")} added from ${file.name}.`;
  }

  #inZone({ file, likely }, zone) {
    const earlier = !this.#shop.isExample && this.#shop.nameOf(zone);
    if (likely.includes(zone) || (!likely.length && !earlier)) return zone;
    const question = likely.length
      ? `${file.name} looks like ${KINDS[likely[0]].noun}. What is it?`
      : `${file.name} was not recognised. Shall it replace ${earlier}?`;
    return ask(question, { ...choicesFor([...likely, zone]), none: "Leave it out" });
  }

  #anywhere(table, tables, placed) {
    const free = Object.keys(KINDS).filter((kind) => kind === "sales" || !placed[kind]);
    const kind = surely(table, tables);
    if (free.includes(kind)) return kind;
    const rival = kind ? `${placed[kind][0].name} is ${KINDS[kind].noun}. ` : "";
    return ask(`${rival}What is ${table.file.name}?`, {
      ...choicesFor(free),
      none: "Leave it out",
    });
  }

  async #mayReplaceTheExport() {
    const { changes } = this.#shop;
    if (!changes.unsaved) return true;
    const question = `You changed ${counted(changes.unsaved, "order")}, and have not ` +
      "downloaded that. Another export starts afresh.";
    const labels = { keep: "Keep my changes", replace: "Start afresh" };
    return (await ask(question, labels)) === "replace";
  }
}
