// The buyer's choices, kept in this browser. A file is known again by its headers.

import { store, stored } from "../storage.js";

const KEY = "newsvendor-choices-1";
// A file is the same report as an earlier one while this share of their headers is in both.
const SHARED_HEADERS = 0.7;

// Headers with digits are often dates, which differ from one export to the next.
const layoutOf = (headers) => headers.filter((header) => !/\d/.test(header));
const keyOf = (kind, headers) => `${kind} ${JSON.stringify(layoutOf(headers))}`;

// With no headers, these are the choices that hold for any file. `added` are the headers that the
// earlier file lacked, and `isSame` says that nothing differs.
export function recall(kind, headers = []) {
  const entries = { ...stored(KEY) };
  const exact = entries[keyOf(kind, headers)];
  if (exact) return { ...exact, isSame: true, added: [] };
  const own = new Set(layoutOf(headers));
  const likes = Object.keys(entries).filter((key) => key.startsWith(`${kind} [`)).map((key) => {
    const earlier = new Set(JSON.parse(key.slice(kind.length)));
    const added = [...own].filter((header) => !earlier.has(header));
    return { key, added, share: (own.size - added.length) / (earlier.size + added.length) };
  });
  const best = likes.filter(({ share }) => share >= SHARED_HEADERS).reverse()
    .sort((one, other) => other.share - one.share)[0];
  return best && { ...entries[best.key], isSame: false, added: best.added };
}

export const remember = (kind, choices, headers = []) =>
  store(KEY, { ...stored(KEY), [keyOf(kind, headers)]: choices });

export const forget = () => store(KEY, {});
