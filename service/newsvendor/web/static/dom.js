// Every element is built here. Strings become text nodes, so no text is ever read as markup.

export const isAbsent = (value) => value === null || value === undefined;

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && !isAbsent(value)) {
      node.setAttribute(name, value === true ? "" : value);
    }
  }
  node.append(...present(children));
  return node;
}

const present = (children) => children.flat(Infinity).filter(Boolean);

export const fill = (node, ...children) => node.replaceChildren(...present(children));

export const hint = (...text) => element("p", { class: "hint" }, text);

export const actions = (...children) => element("div", { class: "actions" }, children);

export const labelled = (text, box, style) =>
  element("div", { class: style }, element("label", { for: box.id }, text), box);

export const button = (text, onclick, style) =>
  element("button", { type: "button", class: style, onclick }, text);

export const card = (title, ...children) =>
  element("section", { class: "card" }, element("h2", {}, title), children);

export function wide(node) {
  node.classList.add("wide");
  return node;
}

export const heading = (title, lead) => [
  element("h1", { tabindex: -1 }, title),
  element("p", { class: "lead" }, lead),
];

export const answerCard = (sentence, ...more) =>
  element(
    "section",
    { class: "card answer" },
    element("p", { class: "sentence", tabindex: -1 }, sentence),
    present(more).map((part) => (typeof part === "string" ? element("p", {}, part) : part)),
  );

export const warnings = (list) =>
  list.map(({ message }) => element("p", { class: "warning" }, message));

export function number(value) {
  const size = Math.abs(value);
  if (size > 1e-9 && size < 0.1) return value.toLocaleString("en", { maximumSignificantDigits: 2 });
  return (size < 1e-9 ? 0 : value).toLocaleString("en", {
    maximumFractionDigits: size >= 1000 ? 0 : size >= 100 ? 1 : 2,
  });
}

// Quantities and prices are acted on, so they keep their decimals at any size.
export const exact = (
  value,
) => (Math.abs(value) < 1
  ? number(value)
  : value.toLocaleString("en", { maximumFractionDigits: 2 }));

export const money = (value) =>
  value.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export const day = (date, parts = { day: "numeric", month: "short", year: "numeric" }) =>
  new Date(date).toLocaleDateString("en-GB", { ...parts, timeZone: "UTC" });

export const span = (dates) =>
  [...new Set([dates[0], dates.at(-1)])].map((date) => day(date)).join(" to ");

export const sum = (list, figure) => list.reduce((total, one) => total + (figure(one) ?? 0), 0);

export const percent = (share) =>
  `${(100 * share).toFixed(share > 0.99 && share < 0.9995 ? 1 : 0)}%`;

export const chance = (
  share,
) => (share < 0.005 ? "under 1%" : share > 0.995 ? "over 99%" : percent(share));

// A number for a table, written already.
export const figure = (text) => ({ text });

export function table(headers, rows, kind) {
  const isFigure = (value) => typeof value === "number" || value?.text !== undefined;
  const style = headers.map((_, at) => rows.some((row) => isFigure(row[at])) && "number");
  const shown = (value) => (typeof value === "number" ? number(value) : value?.text ?? value);
  const cell = (value, at) => element("td", { class: style[at] }, shown(value));
  const head = element(
    "tr",
    {},
    headers.map((name, at) => element("th", { scope: "col", class: style[at] }, name)),
  );
  const body = rows.map((row) => element("tr", {}, row.map(cell)));
  const whole = element(
    "table",
    { class: kind },
    element("thead", {}, head),
    element("tbody", {}, body),
  );
  return element("div", { class: "scroll", tabindex: 0 }, whole);
}

export function download(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

const libraries = new Map();

// They are large, so each loads when it is first needed.
export function library(name) {
  if (!libraries.has(name)) {
    const load = (onload, onerror) =>
      document.head.append(
        element("script", { src: `workbench/libraries/${name}.js`, onload, onerror }),
      );
    const loading = new Promise(load);
    loading.catch(() => libraries.delete(name));
    libraries.set(name, loading);
  }
  return libraries.get(name);
}
