// A form beside its results: what the pages of the models share.

import { asCurl, call } from "./api.js";
import { actions, button, element, fill } from "./dom.js";
import { clearErrors, showErrors } from "./form.js";

// The text is shown as well, since browsers allow the clipboard only on secure pages.
function copyButton(title, text) {
  const shown = element("pre", { hidden: true, tabindex: 0 });
  const copy = button(title, async () => {
    Object.assign(shown, { hidden: false, textContent: text() });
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

export const curlButton = (path, body) => copyButton("Copy as curl", () => asCurl(path, body()));

export function workspace({ path, control, body, view, link }) {
  const results = element("div", { class: "results", "aria-live": "polite" });
  const [copy, command] = curlButton(path, body);
  const [share, address] = copyButton("Copy link", link);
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
      const message = isPlaced
        ? "There is no answer yet. Mend the fields marked in red."
        : outcome.message;
      results.replaceChildren(element("p", { class: "warning", role: "alert" }, message));
      if (!isPlaced) results.scrollIntoView({ block: "nearest" });
      return;
    }
    fill(results, view(outcome, sent));
    if (movesFocus) results.querySelector(".sentence").focus();
  }
  const onsubmit = (event) => {
    event.preventDefault();
    run();
  };
  // Fade an answer that no longer matches the form.
  const oninput = () => results.classList.add("stale");
  const buttons = actions(element("button", { class: "primary" }, "Get the answer"), share, copy);
  const form = element(
    "form",
    { onsubmit, oninput, novalidate: true },
    control.node,
    buttons,
    address,
    command,
  );
  const hasRows = form.querySelector(".rows:not([hidden])");
  return {
    node: element(
      "div",
      { class: hasRows ? "workspace stacked" : "workspace" },
      element("div", { class: "card" }, form),
      results,
    ),
    results,
    run,
  };
}
