// What a request still has of the example that its form began with.

import { counted, element, exact } from "./dom.js";
import { isPosition, pathLabel } from "./labels.js";

// These say "none" or "whole units" as often as they are figures of the example.
const NEUTRAL = [0, 1];
const TAGS = ["distribution", "type", "scheme"];

const isRows = (value) => Array.isArray(value) && value.every((one) => one?.constructor === Object);
const isBranch = (value) => isRows(value) || value?.constructor === Object;

// The paths and values of all that counts in a request. A list of figures is one value.
export function valuesIn(value, path = []) {
  if (!isBranch(value)) return [[path, value]];
  const lists = Object.values(value).filter(isRows);
  // A category's price counts for nothing once every product has its own.
  const isUsed = ([name]) => !lists.some((rows) => rows.every((row) => name in row));
  return Object.entries(value).filter(isUsed)
    .flatMap(([name, part]) => valuesIn(part, [...path, name]));
}

export function exampleNotice(request, example) {
  const [own, given] = [valuesIn(request), valuesIn(example)];
  const known = new Set(given.map((figure) => JSON.stringify(figure)));
  const kept = own.filter((figure) => known.has(JSON.stringify(figure)));
  if (kept.length === own.length && own.length === given.length) return undefined;
  const [named, inRows] = [[], new Map()];
  const isFigure = ([, one]) => typeof one !== "string" && !NEUTRAL.includes(one);
  for (const [path, value] of kept.filter(isFigure)) {
    const row = path.findIndex(isPosition);
    const name = pathLabel(row < 0 ? path : path.slice(0, row));
    if (row >= 0) inRows.set(name, (inRows.get(name) ?? 0) + 1);
    else named.push(typeof value === "number" ? `${name} ${exact(value)}` : name);
  }
  // Among rows that are otherwise new, one figure matches by chance.
  const hasOldName = kept.some(([path]) => path.length > 1 && path.at(-1) === "id");
  const lists = [...inRows].filter(([, count]) => count > 1 || hasOldName);
  named.push(...lists.map(([name, count]) => `${counted(count, "figure")} in ${name}`));
  const text = `Still as in the example: ${named.join("; ")}. Check that these are yours.`;
  return named.length > 0 && element("p", { class: "warning" }, text);
}

// The example's fields with nothing in them, so that the form keeps its look.
export function emptied(value, name) {
  if (isRows(value)) return value.slice(0, 1).map((row) => emptied(row));
  if (!isBranch(value)) return TAGS.includes(name) ? value : null;
  const parts = Object.entries(value).map(([key, part]) => [key, emptied(part, key)]);
  // A map's names are the example's too.
  return ["sales", "stock"].includes(name) ? null : Object.fromEntries(parts);
}
