// JSON in local storage, which may be forbidden or full.

// Gives null if there is none, and undefined if it cannot be read.
export function stored(key) {
  try {
    return JSON.parse(localStorage.getItem(key));
  } catch {
    return undefined;
  }
}

// Gives whether it is kept.
export function store(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
