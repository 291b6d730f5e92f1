// A form beside its results: what every page of the workbench shares.

import { asCurl, call } from "./api.js";
import { button, element, present } from "./dom.js";
import { clearErrors, showErrors } from "./form.js";

// The command is shown as well, since browsers allow the clipboard only on secure pages.
export function curlButton(path, body) {
  const command = element("pre", { hidden: true, tabindex: 0, "aria-label": "The request as a curl command" });
  const copy = button("Copy as curl", async () => {
    Object.assign(command, { hidden: false, textContent: asCurl(path, body()) });
    command.scrollIntoView({ block: "nearest" });
    const isCopied = await navigator.clipboard?.writeText(command.textContent).then(() => true, () => false);
    if (!isCopied) return getSelection().selectAllChildren(command);
    copy.textContent = "Copied";
    setTimeout(() => (copy.textContent = "Copy as curl"), 2000);
  });
  return [copy, command];
}

export function workspace({ path, control, body, view, action }) {
  const results = element("div", { class: "results", "aria-live": "polite" });
  const [copy, command] = curlButton(path, body);
  let latest = 0;
  async function run(movesFocus = true) {
    const turn = ++latest;
    clearErrors(form);
    results.setAttribute("aria-busy", "true");
    const sent = body();
    const outcome = await call(path, sent).catch((error) => error);
    if (turn !== latest) return;
    results.removeAttribute("aria-busy");
    results.classList.remove("stale");
    if (outcome instanceof Error) {
      const isPlaced = showErrors(control, outcome.errors ?? []);
      const message = isPlaced ? "There is no answer yet. Mend the fields marked in red." : outcome.message;
      results.replaceChildren(element("p", { class: "warning", role: "alert" }, message));
      if (!isPlaced) results.scrollIntoView({ block: "nearest" });
      return;
    }
    results.replaceChildren(...present(view(outcome, sent)));
    if (movesFocus) results.querySelector(".sentence").focus();
  }
  const onsubmit = (event) => {
    event.preventDefault();
    run();
  };
  // Fade an answer that no longer matches the form.
  const oninput = () => results.classList.add("stale");
  const actions = element("div", { class: "actions" }, element("button", { class: "primary" }, action), copy);
  const form = element("form", { onsubmit, oninput, novalidate: true }, control.node, actions, command);
  return { node: element("div", { class: "workspace" }, element("div", { class: "card" }, form), results), results, run };
}
