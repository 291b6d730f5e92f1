// The box for one value of a schema, and how its text is read.

import { element, isAbsent } from "./dom.js";
import { label, plain, splitUnit } from "./labels.js";

let nextId = 0;

// What is not plainly a number is sent as typed, and the service says what is wrong with it.
export const asNumber = (
  text,
) => (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?$/i.test(text) && Number.isFinite(Number(text))
  ? Number(text)
  : text);

function parse(text, schema) {
  if (schema.type === "boolean") return { yes: true, no: false }[text.toLowerCase()] ?? text;
  return ["number", "integer"].includes(schema.type) ? asNumber(text) : text;
}

function parseJson(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

const shown = (value) => (typeof value === "boolean" ? (value ? "yes" : "no") : String(value));

const split = (text) => text.split(/[\s;]/.test(text) ? /,?[\s;]+/ : ",").filter(Boolean);

// For a list or a map: a placeholder, and the ways from a value to its text and back.
function notation(schema, items) {
  if (items?.properties) return ["A JSON list", JSON.stringify, parseJson];
  // Headers may hold spaces, so only commas and new lines part them.
  if (items?.type === "string" && !items.format) {
    return [
      "Separate entries with commas",
      (list) => list.join(", "),
      (text) => text.split(/\s*[,\n]\s*/).filter(Boolean),
    ];
  }
  if (items) {
    return [
      "Separate entries with spaces",
      (list) => list.map(shown).join(", "),
      (text) => split(text).map((part) => parse(part, items)),
    ];
  }
  const hasLists = schema.additionalProperties.type === "array";
  const amounts = (text) => (hasLists ? split(text).map(asNumber) : asNumber(text));
  const pair = (
    line,
  ) => [line.replace(/:[^:]*$/, "").trim(), amounts(line.split(":").pop().trim())];
  return [
    `name: ${hasLists ? "a value for each period" : "units"}, one name to a line`,
    (map) =>
      Object.entries(map).map(([name, value]) => `${name}: ${[value].flat().map(shown).join(", ")}`)
        .join("\n"),
    (text) => Object.fromEntries(text.split(/\s*\n\s*/).map(pair)),
  ];
}

function boxOf(schema, value, isRequired, items) {
  if (items || schema.type === "object") {
    const [placeholder, write, read] = notation(schema, items);
    return [element("textarea", { rows: 2, placeholder }, value && write(value)), read];
  }
  const options = schema.type === "boolean" ? ["yes", "no"] : schema.enum;
  if (options) {
    const blank = isAbsent(schema.default)
      ? "Not set"
      : `${label(shown(schema.default))} (default)`;
    const choices = options.map((option) =>
      element(
        "option",
        { value: option, selected: !isAbsent(value) && option === shown(value) },
        label(option),
      )
    );
    return [
      element("select", {}, !isRequired && element("option", { value: "" }, blank), choices),
      (text) => parse(text, schema),
    ];
  }
  const isPlainNumber = schema.minimum >= 0 || schema.exclusiveMinimum >= 0;
  const attributes = {
    type: schema.format === "date" ? "date" : "text",
    inputmode: isPlainNumber && "decimal",
    value,
    placeholder: schema.default,
  };
  return [element("input", attributes), (text) => parse(text, schema)];
}

// `items` is the schema of a list's entries.
export function editor(name, schema, value, isRequired, items) {
  const id = `field-${nextId++}`;
  const [box, convert] = boxOf(schema, value, isRequired, items);
  Object.assign(box, { id, name });
  box.setAttribute("aria-describedby", `${id}-error`);
  const error = element("p", { id: `${id}-error`, class: "error", hidden: true });
  return { box, error, read: () => (box.value.trim() ? convert(box.value.trim()) : undefined) };
}

export function input(name, schema, value, isRequired, items) {
  const { box, error, read } = editor(name, schema, value, isRequired, items);
  const { unit, hint } = splitUnit(schema.description);
  box.setAttribute("aria-describedby", `${error.id} ${box.id}-hint`);
  const node = element(
    "div",
    { class: box.tagName === "INPUT" ? "field" : "field wide" },
    element(
      "label",
      { for: box.id },
      schema.label ?? label(name),
      " ",
      unit && element("span", { class: "unit" }, unit.replace("money per", "per")),
    ),
    element(
      "div",
      {},
      box,
      error,
      element("p", { id: `${box.id}-hint`, class: "hint" }, plain(hint)),
    ),
  );
  return { node, box, read, find: () => ({ error, node, box }) };
}
