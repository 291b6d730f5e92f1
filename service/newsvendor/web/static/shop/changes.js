// The quantities that the buyer has overruled, and what was typed for one and is none.

export const keyOf = ({ item, store }) => JSON.stringify([item, store]);

const THOUSANDS = /^[1-9]\d{0,2}([, \u00a0\u202f'’]\d{3})+(\.\d+)?$/;
const PLAIN = /^\+?(\d+[.,]?\d*|[.,]\d+)$/;
const UNCLEAR = /^[1-9]\d{0,2}\.\d{3}$/;
const LARGEST = 1e12;

// The page writes 1,200 for twelve hundred, so that is how it reads it.
function read(text) {
  if (/^[-−–]/.test(text)) return { fault: "An order cannot be less than 0." };
  if (UNCLEAR.test(text)) return { fault: `Write ${text.replace(".", "")} or ${text}0.` };
  const digits = THOUSANDS.test(text)
    ? text.replace(/[^\d.]/g, "")
    : PLAIN.test(text) && text.replace(",", ".");
  return digits && Number(digits) <= LARGEST
    ? { quantity: Number(digits) }
    : { fault: "Write a number, such as 24." };
}

export class Changes {
  #quantities = new Map();
  #faults = new Map();
  #unsaved = new Set();

  // How many are neither downloaded nor sent.
  get unsaved() {
    return this.#unsaved.size;
  }

  // Of those in `list`, unless they have changed again.
  markSaved(list) {
    for (const one of list) {
      if (this.quantityOf(one) === one.quantity) this.#unsaved.delete(keyOf(one));
    }
  }

  // As the option `changes` takes them.
  get list() {
    return [...this.#quantities.values()];
  }

  get faults() {
    return [...this.#faults.values()];
  }

  quantityOf(order) {
    return this.#quantities.get(keyOf(order))?.quantity;
  }

  faultOf(order) {
    return this.#faults.get(keyOf(order));
  }

  // With no text, or with the plan's own quantity, that stands again.
  type({ item, store, name }, typed, suggested) {
    const [key, text] = [keyOf({ item, store }), typed.trim()];
    const { quantity, fault } = text ? read(text) : { quantity: suggested };
    if (fault) {
      this.#faults.set(key, { name: name ?? item, text, message: `“${text}”: ${fault}` });
      return;
    }
    this.drop({ item, store });
    if (quantity === suggested) return;
    this.#quantities.set(key, { item, store, quantity });
    this.#unsaved.add(key);
  }

  drop(order) {
    this.#quantities.delete(keyOf(order));
    this.#faults.delete(keyOf(order));
    this.#unsaved.delete(keyOf(order));
  }

  clear() {
    this.#quantities.clear();
    this.#faults.clear();
    this.#unsaved.clear();
  }
}
