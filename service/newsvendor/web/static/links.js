// Addresses of the models' pages. What follows # never leaves the browser.

// `given` has a whole `request` and perhaps which of its fields are `assumed`, or
// an `estimate` of some fields.
export function linkTo(name, given = {}) {
  const fields = Object.entries(given).map(([key, value]) => [key, JSON.stringify(value)]);
  return `#/${name}${fields.length ? `?${new URLSearchParams(fields)}` : ""}`;
}

export function readLink(hash) {
  const [name, query] = hash.slice(2).split("?");
  try {
    const fields = [...new URLSearchParams(query)].map(([key, text]) => [key, JSON.parse(text)]);
    return { name, given: Object.fromEntries(fields) };
  } catch {
    throw new Error("This link is damaged. It may have been cut short.");
  }
}
