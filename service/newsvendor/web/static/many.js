// "Many at once": a model's answers to a table.

import { questionIn } from "./cells.js";
import { actions, button, card, counted, element, fill, number } from "./dom.js";
import { dropZone } from "./drop.js";
import { grid, numberColumn, textColumn } from "./grid.js";
import { pathLabel, plain } from "./labels.js";
import { shown as shownValue } from "./notations.js";
import { Task } from "./task.js";

const LEADING = [
  /^(id|name)$/i,
  /^error$/,
  /^decision\./,
  /^(expected_profit|sell_out_before_arrival)$/,
  /^warnings$/,
  /./,
];
// These hold for the whole file, and end the warnings of every row.
const OF_THE_FILE = /(?:^| )(?:percent_unclear|sheets_ignored|columns_ignored): .*/s;
const WARNING_CODE = /(^|\. )[a-z]+(?:_[a-z]+)+: /g;
const [LETTER_PIXELS, PADDING_PIXELS, WIDEST_PIXELS] = [8.5, 30, 340];

const withoutCodes = (text) => text.trim().replace(WARNING_CODE, "$1");

const asText = (value) => (typeof value === "boolean" ? shownValue(value) : value);

function resultsGrid(rows) {
  const rank = (name) => LEADING.findIndex((pattern) => pattern.test(name));
  const names = Object.keys(rows[0] ?? {}).sort((one, other) => rank(one) - rank(other));
  const note = (text) => (text && plain(withoutCodes(text.replace(OF_THE_FILE, "")))) || null;
  const fault = (text) => text && plain(text);
  const columns = names.map((name) => {
    const title = name === "decision.quantity" ? "Order" : pathLabel(name.split("."));
    const shown = name === "warnings" ? note : name === "error" ? fault : asText;
    const value = (row) => shown(row[name]);
    const isNumber = rows.some((row) => typeof row[name] === "number");
    const longest = (most, row) => Math.max(most, String(value(row) ?? "").length);
    const letters = isNumber ? title.length : rows.reduce(longest, title.length);
    const minWidth = Math.min(PADDING_PIXELS + LETTER_PIXELS * Math.max(letters, 7), WIDEST_PIXELS);
    return (isNumber ? numberColumn : textColumn)(title, value, { minWidth });
  });
  const outcome = (row) => (row.error ? "Failed" : note(row.warnings) ? "Warned" : "Solved");
  return grid(rows, columns, { filters: { Outcome: outcome } });
}

function summary({ results, solved, failed }) {
  const unread = results[0]?.warnings?.match(OF_THE_FILE)?.[0];
  const warned = results.filter(({ warnings }) => warnings?.replace(OF_THE_FILE, "")).length;
  const short = results.filter((row) => row.sell_out_before_arrival > 0.5).length;
  const counts = `${counted(solved, "row")} solved, ${number(failed)} failed.`;
  return [
    element("p", { role: "status" }, counts, warned > 0 && ` ${number(warned)} with a warning.`),
    short > 0 && element(
      "p",
      { class: "warning" },
      `${counted(short, "item")} will probably run out before an order can arrive.`,
    ),
    unread && element(
      "p",
      { class: "warning", role: "alert" },
      `Check how the file was read. ${withoutCodes(unread)}`,
    ),
  ];
}

export function tableCard({ name, table_path: tablePath }) {
  const [task, results] = [new Task({ endsWithPage: true }), element("div")];
  const [path, fileName] = [tablePath.slice(1), name.replace("/", "-")];
  let shown;
  async function solve(file, options = {}) {
    task.cancel();
    shown?.close();
    fill(results);
    if (!file) return;
    const body = new FormData();
    for (const pair of Object.entries({ file, ...options })) body.append(...pair);
    function explain(refusal) {
      const { field, question, labels } = questionIn(refusal) ?? {};
      if (!field) return plain(refusal.message);
      const answering = ([value, text]) =>
        button(text, () => solve(file, { ...options, [field]: value }));
      return [
        question,
        element("span", { class: "actions" }, Object.entries(labels).map(answering)),
      ];
    }
    const answer = await task.run("Solving the table", path, body, { explain });
    if (!answer) return;
    shown = resultsGrid(answer.results);
    const save = (kind) => () => task.save(`${fileName}-results.${kind}`, path, body);
    fill(
      results,
      summary(answer),
      actions(
        button("Download for Excel", save("xlsx"), "primary"),
        button("Download CSV", save("csv")),
      ),
      shown.node,
    );
  }
  const about = "CSV or Excel. Head its columns with the form's labels, or as the template does.";
  const zone = dropZone("table", "A table", about, ([file]) => {
    zone.show(file?.name);
    solve(file);
  });
  // Saving a template must not stop a table that is being solved.
  const saving = new Task();
  const template = (kind) => () => saving.save(`${fileName}.${kind}`, `v1/${name}/template`);
  const templates = actions(
    button("Template for Excel", template("xlsx")),
    button("Template as CSV", template("csv")),
  );
  const node = card("Many at once", zone.node, templates, saving.node, task.node, results);
  node.classList.add("apart");
  return node;
}
