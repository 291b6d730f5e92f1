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
const ESTIMATED = "Your estimate is filled in. Check the prices and costs, then get the answer.";

const draftKey = (address) => `newsvendor-form${address}`;
const draftAt = (address) => stored(draftKey(address), "sessionStorage");

export function modelPage(model, forms, schema, { request, estimate, assumed = [] }) {
  const own = estimate && draftAt(linkTo(model.name));
  const start = request ?? { ...(own ?? model.example), ...estimate };
  // An item of a shop never had the example's figures.
  const example = !request || request.id === model.example.id ? model.example : {};
  const extras = schema.properties.include && { include: schema.properties.include.items.enum };
  const [holder, address] = [element("div"), location.hash];
  const keep = (draft) => store(draftKey(address), draft, "sessionStorage");
  let typed;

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
    typed = () => control.read() ?? {};
    const page = workspace({
      path: model.path.slice(1),
      control,
      view,
      tools: element("div", { class: "form-tools" }, undo, empty, again),
      body: () => ({ ...typed(), ...extras }),
      link: () => new URL(linkTo(model.name, { request: typed() }), location.href).href,
      keep: () => keep(typed()),
    });
    fill(holder, page.node);
    return page;
  }
  const begin = () => (estimate ? open(start).tell(ESTIMATED) : open(start).run(false));
  const restore = (draft) =>
    Object.keys(draft).length ? open(draft).run(false) : open(emptied(model.example));
  let before;
  const replacing = (text, next) =>
    button(text, () => {
      const last = typed();
      next(before);
      // A double click must not put the last form out of reach.
      if (JSON.stringify(last) !== JSON.stringify(typed())) before = last;
      keep(typed());
      undo.hidden = !before;
      holder.querySelector("form :is(input, select, textarea)").focus();
    }, "small");
  const undo = Object.assign(replacing("Undo that", restore), { hidden: true });
  const empty = replacing("Empty the form", () => restore({}));
  const again = replacing(request || estimate ? "Start again" : "Back to the example", begin);

  const draft = draftAt(address);
  if (draft) restore(draft);
  else begin();
  return [
    heading(model.question, plain(model.description)),
    holder,
    model.table_path && tableCard(model),
  ];
}
