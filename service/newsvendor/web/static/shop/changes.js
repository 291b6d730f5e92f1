// The quantities that the buyer has overruled.

export const keyOf = ({ item, store }) => JSON.stringify([item, store]);

export class Changes {
  #byOrder = new Map();
  areUnsaved = false;

  // As the option `changes` takes them.
  get list() {
    return this.#byOrder.size ? [...this.#byOrder.values()] : undefined;
  }

  // With no quantity, the plan's own stands again.
  set({ item, store }, quantity) {
    if (quantity === undefined) this.#byOrder.delete(keyOf({ item, store }));
    else this.#byOrder.set(keyOf({ item, store }), { item, store, quantity });
    this.areUnsaved = this.#byOrder.size > 0;
  }

  clear() {
    this.#byOrder.clear();
    this.areUnsaved = false;
  }
}
