// One model's page: its form, its answer, and its table.

import { clearanceView, decisionView, fashionView } from "./answers.js";
import { actions, button, card, counted, element, fill, heading, number } from "./dom.js";
import { dropZone } from "./drop.js";
import { ESTIMATE_VIEWS } from "./estimates.js";
import { grid, numberColumn, textColumn } from "./grid.js";
import { linkTo } from "./links.js";
import { sensitivityCard } from "./sensitivity.js";
import { Task } from "./task.js";
import { workspace } from "./workspace.js";

const LEADING = /^(id|error|decision\..*|expected_profit)$/;

function resultsGrid(rows) {
  const names = Object.keys(rows[0] ?? {}).sort((one, other) =>
    LEADING.test(other) - LEADING.test(one)
  );
  const columns = names.map((name) => {
    const column = rows.some((row) => typeof row[name] === "number") ? numberColumn : textColumn;
    return column(name, (row) => row[name], {
      minWidth: name === "error" ? 320 : 40 + 8 * name.length,
    });
  });
  return grid(rows, columns, { filters: { Outcome: (row) => (row.error ? "Failed" : "Solved") } });
}

function tableCard({ name, table_path: tablePath }) {
  const [task, results] = [new Task(), element("div")];
  const [path, fileName] = [tablePath.slice(1), name.replace("/", "-")];
  let shown;
  async function solve(file) {
    task.cancel();
    shown?.close();
    fill(results);
    if (!file) return;
    const body = new FormData();
    body.append("file", file);
    const answer = await task.run("Solving the table", path, body);
    if (!answer) return;
    shown = resultsGrid(answer.results);
    const save = (kind) => () => task.save(`${fileName}-results.${kind}`, path, body);
    const outcome = element(
      "p",
      { role: "status" },
      `${counted(answer.solved, "row")} solved, ${number(answer.failed)} failed.`,
    );
    fill(
      results,
      outcome,
      actions(
        button("Download for Excel", save("xlsx"), "primary"),
        button("Download CSV", save("csv")),
      ),
      shown.node,
    );
  }
  const template = (kind) => () => task.save(`${fileName}.${kind}`, `v1/${name}/template`);
  const zone = dropZone(
    "table",
    "A table",
    "CSV or Excel, with the template's columns.",
    ([file]) => {
      zone.show(file?.name);
      solve(file);
    },
  );
  const templates = actions(
    button("Template for Excel", template("xlsx")),
    button("Template as CSV", template("csv")),
  );
  const node = card("Many at once", zone.node, templates, task.node, results);
  node.classList.add("apart");
  return node;
}

export function modelPage(model, forms, schema, { request, estimate, assumed = [] }) {
  const control = forms.object(schema, request ?? { ...model.example, ...estimate });
  for (const name of assumed) {
    const note = element("p", { class: "warning" }, "Assumed: your files cannot tell. Check it.");
    control.find([name])?.error.before(note);
  }
  const extras = schema.properties.include && { include: schema.properties.include.items.enum };
  const view = (answer, sent) => {
    const decided = model.name === "clearance" ? clearanceView : decisionView;
    if (answer.decision) return [decided(answer), sensitivityCard(model.name, sent)];
    return (ESTIMATE_VIEWS[model.name] ?? fashionView)(answer, sent);
  };
  const page = workspace({
    path: model.path.slice(1),
    control,
    view,
    body: () => ({ ...control.read(), ...extras }),
    link: () => new URL(linkTo(model.name, { request: control.read() ?? {} }), location.href).href,
  });
  if (estimate) {
    page.results.append(
      card(
        "Your estimate is filled in",
        "The prices and costs are still the example's. Enter your own, then get the answer.",
      ),
    );
  } else page.run(false);
  return [
    heading(model.question, model.description),
    page.node,
    model.table_path && tableCard(model),
  ];
}
