// Text that is more than a plain number is read by the service, as a table's cells are.

import { call } from "./api.js";
import { ask } from "./ask.js";
import { button } from "./dom.js";

// For a refusal that the user can settle: its option, the question, and a label for each value.
export function questionIn({ errors: [{ field, message } = {}] = [] }) {
  const sample = message?.match(/'([^']*)' (?:can be read|fits two)/)?.[1];
  if (!sample) return undefined;
  const question = `“${sample}” can be read in two ways. Which is right?`;
  if (field === "date_order") {
    const labels = { day_first: "The day comes first", month_first: "The month comes first" };
    return { field, question, labels };
  }
  const [mark, other] = sample.includes(",") ? ["comma", "point"] : ["point", "comma"];
  const labels = { [other]: `The ${mark} groups thousands`, [mark]: `The ${mark} marks decimals` };
  return field === "decimal" ? { field, question, labels } : undefined;
}

// `answers` holds what the user has said so far, so that one paste asks each question once.
export async function readCells(request, answers = {}) {
  for (const options = {};;) {
    try {
      return await call("v1/cells", { ...request, ...options });
    } catch (refusal) {
      const { field, question, labels } = questionIn(refusal) ?? {};
      if (!field || field in options) {
        throw new Error(refusal.errors[0]?.message ?? refusal.message);
      }
      options[field] = answers[field] ??= await ask(question, labels);
      if (!options[field]) throw new Error(question);
    }
  }
}

function kindOf(schema) {
  const ofText = schema.enum ? "choice" : schema.format === "date" ? "date" : "text";
  return { number: "number", integer: "number", boolean: "flag" }[schema.type] ?? ofText;
}

// How the service is to read a cell with one value of this schema.
export function cellOf(schema) {
  const own = schema.anyOf?.[0] ?? schema;
  const isShare = (own.maximum ?? own.exclusiveMaximum) <= 1 ||
    /\bshare of\b/.test(own.description);
  return { kind: kindOf(own), is_share: isShare };
}

// The clipboard's text if it holds several cells, which the browser must then not paste itself.
export function severalCells(event) {
  const text = event.clipboardData.getData("text");
  if (!/[\t\r\n]/.test(text.replace(/[\r\n]+$/, ""))) return undefined;
  event.preventDefault();
  return text;
}

export function totalsNote({ totals }, keep) {
  const text = `Left out as a total: ${totals.map((row) => `“${row}”`).join(", ")}. `;
  return totals.length > 0 && [text, button(`Keep ${totals[1] ? "them" : "it"}`, keep, "small")];
}
