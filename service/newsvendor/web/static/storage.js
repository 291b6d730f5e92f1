// JSON in the browser's storage, which may be forbidden or full.

// Gives null if there is none, and undefined if it cannot be read.
export function stored(key, where = "localStorage") {
  try {
    return JSON.parse(globalThis[where].getItem(key));
  } catch {
    return undefined;
  }
}

// Gives whether it is kept.
export function store(key, value, where = "localStorage") {
  try {
    globalThis[where].setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
