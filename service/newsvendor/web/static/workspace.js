// A form beside its results: what the pages of the models share.

import { asCurl } from "./api.js";
import { actions, button, element, fill } from "./dom.js";
import { MEND, showErrors } from "./form.js";
import { clearErrors, settleAll } from "./inputs.js";
import { plain } from "./labels.js";
import { Task } from "./task.js";

const OUTDATED = "The form has changed since this answer. Get the answer again.";

// The text is shown as well, since browsers allow the clipboard only on secure pages.
function copyButton(title, text) {
  const shown = element("pre", { hidden: true, tabindex: 0 });
  const copy = button(title, async () => {
    const textContent = await text();
    if (!textContent) return;
    Object.assign(shown, { hidden: false, textContent });
    shown.scrollIntoView({ block: "nearest" });
    const isCopied = await navigator.clipboard?.writeText(shown.textContent).then(
      () => true,
      () => false,
    );
    if (!isCopied) return getSelection().selectAllChildren(shown);
    copy.textContent = "Copied";
    setTimeout(() => (copy.textContent = title), 2000);
  }, "small");
  return [copy, shown];
}

export const curlButton = (path, body) =>
  copyButton("Copy as curl", () => body().then((sent) => sent && asCurl(path, sent)));

// `tools` stand above the form, and `keep` is called whenever it has changed.
export function workspace({ path, control, body, view, link, tools, keep }) {
  const results = element("div", { class: "results", "aria-live": "polite" });
  const notice = element("p", { class: "warning", role: "status", hidden: true });
  const task = new Task({ endsWithPage: true });
  const [copy, command] = curlButton(path, settled);
  const [share, address] = copyButton("Copy link", link);
  let latest = 0;
  const tell = (text) => Object.assign(notice, { hidden: !text, textContent: text });
  // Gives undefined while a box cannot be read.
  async function settled() {
    clearErrors(form);
    return (await settleAll(form)) ? body() : undefined;
  }
  function explain({ errors, message }) {
    if (!errors.length) return plain(message);
    withdraw();
    return showErrors(control, errors) ? MEND : plain(message);
  }
  function withdraw() {
    fill(results);
    tell("");
  }
  async function run(movesFocus = true) {
    const turn = ++latest;
    task.cancel();
    const sent = await settled();
    if (turn !== latest) return;
    keep();
    if (!sent) {
      withdraw();
      return task.refuse(MEND);
    }
    const answer = await task.run("Solving", path, sent, { explain });
    if (!answer) return;
    tell("");
    results.inert = false;
    fill(results, view(answer, sent));
    if (movesFocus) results.querySelector(".sentence").focus();
  }
  const onsubmit = (event) => {
    event.preventDefault();
    run();
  };
  // An answer on its way is for the form as it was.
  const oninput = () => {
    latest++;
    task.cancel();
    results.inert = true;
    address.hidden = command.hidden = true;
    if (results.hasChildNodes()) tell(OUTDATED);
    keep();
  };
  const solve = element("button", { class: "primary" }, "Get the answer");
  const form = element(
    "form",
    { onsubmit, oninput, novalidate: true },
    control.node,
    actions(solve, share, copy, task.node),
    address,
    command,
  );
  const hasRows = form.querySelector(".rows:not([hidden])");
  const node = element(
    "div",
    { class: hasRows ? "workspace stacked" : "workspace" },
    element("div", { class: "card" }, tools, form),
    element("div", { class: "results" }, notice, results),
  );
  return { node, tell, run };
}
