// One model's page: its form, its answer, and its table.

import { clearanceView, decisionView, fashionView, reorderView } from "./answers.js";
import { button, element, fill, heading } from "./dom.js";
import { ESTIMATE_VIEWS } from "./estimates.js";
import { emptied, exampleNotice } from "./example.js";
import { plain } from "./labels.js";
import { linkTo } from "./links.js";
import { tableCard } from "./many.js";
import { sensitivityCard } from "./sensitivity.js";
import { store, stored } from "./storage.js";
import { workspace } from "./workspace.js";

const VIEWS = {
  ...ESTIMATE_VIEWS,
  clearance: clearanceView,
  reorder: reorderView,
  "assortment/fashion": fashionView,
};
const ESTIMATED = "Your estimate is filled in. The prices and costs are still the example's: " +
  "enter your own, then get the answer.";

export function modelPage(model, forms, schema, { request, estimate, assumed = [] }) {
  const start = request ?? { ...model.example, ...estimate };
  // An item of a shop never had the example's figures.
  const example = start.id === model.example.id ? model.example : {};
  const extras = schema.properties.include && { include: schema.properties.include.items.enum };
  const [holder, draftKey] = [element("div"), `newsvendor-form${location.hash}`];
  const keep = (draft) => store(draftKey, draft, "sessionStorage");

  function open(value) {
    const control = forms.object(schema, value);
    for (const name of assumed) {
      const note = element("p", { class: "warning" }, "Assumed: your files cannot tell. Check it.");
      control.find([name])?.error.before(note);
    }
    function view(answer, sent) {
      for (const warning of answer.warnings) warning.message = plain(warning.message);
      const [first, ...rest] = (VIEWS[model.name] ?? decisionView)(answer, sent);
      const whatIf = answer.decision && sensitivityCard(model.name, sent, control);
      return [first, exampleNotice(typed(), example), rest, whatIf];
    }
    const typed = () => control.read() ?? {};
    const page = workspace({
      path: model.path.slice(1),
      control,
      view,
      tools: element("div", { class: "form-tools" }, empty, again),
      body: () => ({ ...typed(), ...extras }),
      link: () => new URL(linkTo(model.name, { request: typed() }), location.href).href,
      keep: () => keep(typed()),
    });
    fill(holder, page.node);
    return page;
  }
  const begin = () => (estimate ? open(start).tell(ESTIMATED) : open(start).run(false));
  const empty = button("Empty the form", () => {
    open(emptied(model.example));
    keep({});
    holder.querySelector("form :is(input, select, textarea)").focus();
  }, "small");
  const again = button(request || estimate ? "Start again" : "Back to the example", () => {
    keep(null);
    begin();
    again.focus();
  }, "small");

  const draft = stored(draftKey, "sessionStorage");
  if (!draft) begin();
  else if (Object.keys(draft).length) open(draft).run(false);
  else open(emptied(model.example));
  return [
    heading(model.question, plain(model.description)),
    holder,
    model.table_path && tableCard(model),
  ];
}
