// Forms from JSON Schema. A control has a node, reads its value, and finds the place for an error.

import { button, element } from "./dom.js";
import { label, plain, splitUnit } from "./labels.js";

let nextId = 0;

export class Forms {
  constructor(schemas) {
    this.schemas = schemas;
  }

  resolve(schema) {
    if (schema.$ref) {
      const { $ref, ...own } = schema;
      return { ...this.schemas[$ref.split("/").pop()], ...own };
    }
    if (!schema.anyOf) return schema;
    const { anyOf, ...own } = schema;
    return { ...this.resolve(anyOf[0]), ...own };
  }

  control(name, given, value, isRequired) {
    const schema = this.resolve(given);
    const items = schema.items && this.resolve(schema.items);
    if (schema.oneOf) return group(name, schema, this.union(schema, value, isRequired));
    if (schema.properties) return group(name, schema, this.object(schema, value));
    if (items?.properties) return group(name, schema, this.list(name, items, value));
    return input(name, schema, value, isRequired, items);
  }

  // Fields that are required or in the example are shown; the rest are folded away.
  object(schema, value = {}, skipped = []) {
    const required = schema.required ?? [];
    const names = [...new Set([...Object.keys(value), ...Object.keys(schema.properties)])].filter(
      (name) => name in schema.properties && name !== "include" && !skipped.includes(name),
    );
    const controls = new Map(names.map((name) => [name, this.control(name, schema.properties[name], value[name], required.includes(name))]));
    const isCommon = (name) => names.length <= 3 || required.includes(name) || name in value;
    const nodes = (wanted) => names.filter((name) => isCommon(name) === wanted).map((name) => controls.get(name).node);
    const folded = nodes(false).length > 0 && element("details", {}, element("summary", {}, "More options"), element("div", { class: "fields" }, nodes(false)));
    return {
      node: element("div", { class: "fields wide" }, nodes(true), folded),
      read() {
        const entries = [...controls].map(([name, control]) => [name, control.read()]).filter(([, read]) => read !== undefined);
        return entries.length ? Object.fromEntries(entries) : undefined;
      },
      find: ([name, ...rest]) => controls.get(name)?.find(rest),
    };
  }

  union(schema, value, isRequired) {
    const { propertyName: tag, mapping } = schema.discriminator;
    const options = schema.oneOf.map((option) => this.resolve(option).properties[tag].const);
    const choice = input(tag, { enum: options }, value?.[tag], isRequired && value !== undefined);
    const about = element("p", { class: "hint" });
    const holder = element("div", { class: "wide" });
    let body;
    const show = (start) => {
      const chosen = choice.read() && this.resolve({ $ref: mapping[choice.read()] });
      body = chosen && this.object(chosen, start, [tag]);
      // A distribution's fields say "units", but some distributions are of prices or factors.
      if (tag === "distribution" && /money|multiplies/.test(schema.description)) {
        body?.node.querySelectorAll(".unit").forEach((unit) => unit.remove());
      }
      about.textContent = plain(chosen?.description);
      holder.replaceChildren(body?.node ?? "");
    };
    choice.node.classList.add("wide");
    choice.node.lastElementChild.append(about);
    choice.node.addEventListener("change", () => show(body?.read()));
    show(value);
    return {
      node: element("div", { class: "fields" }, choice.node, holder),
      read: () => choice.read() && { [tag]: choice.read(), ...body.read() },
      find: (path) => (path[0] === tag ? choice.find([]) : body?.find(path)),
    };
  }

  list(name, schema, values = []) {
    const entries = [];
    const holder = element("div");
    const add = (value) => {
      const entry = this.object(schema, value);
      const remove = () => {
        entries.splice(entries.indexOf(entry), 1);
        row.remove();
        adder.focus();
        holder.dispatchEvent(new Event("input", { bubbles: true }));
      };
      const row = element("div", { class: "entry" }, entry.node, button("Remove", remove, "small"));
      entries.push(entry);
      holder.append(row);
      return row;
    };
    const copyLast = () => {
      const last = entries.at(-1)?.read() ?? {};
      add("id" in last ? { ...last, id: "" } : last).querySelector("input, select, textarea").focus();
    };
    const adder = button(`Add to ${label(name).toLowerCase()}`, copyLast, "small");
    values.forEach((value) => add(value));
    return {
      node: element("div", {}, holder, adder),
      read: () => (entries.length ? entries.map((entry) => entry.read() ?? {}) : undefined),
      find: ([place, ...rest]) => entries[place]?.find(rest),
    };
  }
}

function group(name, schema, inner) {
  const error = element("p", { class: "error", hidden: true });
  const hint = element("p", { class: "hint" }, plain(schema.description));
  const node = element("fieldset", {}, element("legend", {}, label(name)), hint, error, inner.node);
  return { node, read: inner.read, find: (path) => (path.length && inner.find(path)) || { error, node } };
}

// What is not plainly a number is sent as typed, and the service says what is wrong with it.
const asNumber = (text) => (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i.test(text) ? Number(text) : text);

function parse(text, schema) {
  if (schema.type === "boolean") return { yes: true, no: false }[text.toLowerCase()] ?? text;
  return ["number", "integer"].includes(schema.type) ? asNumber(text) : text;
}

const shown = (value) => (typeof value === "boolean" ? (value ? "yes" : "no") : String(value));

const split = (text) => text.split(/[\s;]/.test(text) ? /,?[\s;]+/ : ",").filter(Boolean);

function editor(schema, value, isRequired, items) {
  // Headers may hold spaces, so only commas and new lines part them.
  if (items?.type === "string" && !items.format) {
    const node = element("textarea", { rows: 2, placeholder: "Separate entries with commas" }, value?.join(", "));
    return [node, (text) => text.split(/\s*[,\n]\s*/).filter(Boolean)];
  }
  if (items) {
    const node = element("textarea", { rows: 2, placeholder: "Separate entries with spaces" }, value?.map(shown).join(", "));
    return [node, (text) => split(text).map((part) => parse(part, items))];
  }
  if (schema.additionalProperties?.type === "array") {
    const series = (line) => [line.split(":")[0].trim(), split(line.replace(/^[^:]*:?/, "").trim()).map(asNumber)];
    const node = element("textarea", { rows: 3, placeholder: "name: a value for each period, one name to a line" });
    return [node, (text) => Object.fromEntries(text.split(/\s*\n\s*/).map(series))];
  }
  if (schema.type === "object") {
    const lines = Object.entries(value ?? {}).map(([key, amount]) => `${key}: ${amount}`);
    const namesHeaders = Boolean(schema.propertyNames?.enum);
    const amount = (line) => [line.replace(/:[^:]*$/, "").trim(), asNumber(line.split(":").pop().trim())];
    const header = (line) => [line.split(":")[0].trim(), line.replace(/^[^:]*:?/, "").trim()];
    const pair = namesHeaders ? header : amount;
    const node = element("textarea", { rows: 3, placeholder: `${namesHeaders ? "field: header" : "name: units"}, one to a line` }, lines.join("\n"));
    return [node, (text) => Object.fromEntries(text.split(/\s*\n\s*/).map(pair))];
  }
  const options = schema.type === "boolean" ? ["yes", "no"] : schema.enum;
  if (options) {
    const blank = schema.default == null ? "Not set" : `${label(shown(schema.default))} (default)`;
    const choices = options.map((option) => element("option", { value: option, selected: value != null && option === shown(value) }, label(option)));
    return [element("select", {}, !isRequired && element("option", { value: "" }, blank), choices), (text) => parse(text, schema)];
  }
  const isPlainNumber = schema.minimum >= 0 || schema.exclusiveMinimum >= 0;
  const attributes = { type: schema.format === "date" ? "date" : "text", inputmode: isPlainNumber && "decimal", value, placeholder: schema.default };
  return [element("input", attributes), (text) => parse(text, schema)];
}

function input(name, schema, value, isRequired, items) {
  const id = `field-${nextId++}`;
  const { unit, hint } = splitUnit(schema.description);
  const [box, convert] = editor(schema, value, isRequired, items);
  Object.assign(box, { id, name });
  box.setAttribute("aria-describedby", `${id}-error ${id}-hint`);
  const error = element("p", { id: `${id}-error`, class: "error", hidden: true });
  const node = element(
    "div",
    { class: box.tagName === "INPUT" ? "field" : "field wide" },
    element("label", { for: id }, label(name), " ", unit && element("span", { class: "unit" }, unit.replace("money per", "per"))),
    element("div", {}, box, error, element("p", { id: `${id}-hint`, class: "hint" }, plain(hint))),
  );
  return { node, read: () => (box.value.trim() ? convert(box.value.trim()) : undefined), find: () => ({ error, node, box }) };
}

export function clearErrors(form) {
  for (const error of form.querySelectorAll(".error")) Object.assign(error, { hidden: true, textContent: "" });
  for (const box of form.querySelectorAll("[aria-invalid]")) box.removeAttribute("aria-invalid");
}

// Puts each message beside its field, and returns whether every one found a place.
export function showErrors(control, errors) {
  const places = errors.map(({ field }) => control.find(field.split(".")));
  places.forEach((place, at) => {
    if (!place) return;
    Object.assign(place.error, { hidden: false, textContent: `${place.error.textContent} ${plain(errors[at].message)}`.trim() });
    place.box?.setAttribute("aria-invalid", "true");
    for (let fold = place.node.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  });
  places.find(Boolean)?.node.querySelector("input, select, textarea, button")?.focus();
  return places.length > 0 && places.every(Boolean);
}
