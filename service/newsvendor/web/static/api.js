// Calls to the public API, with the key where one is needed.

const KEY = "newsvendor-api-key";
export const EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

export class Refusal extends Error {
  constructor(detail, errors = []) {
    super(detail);
    this.errors = errors;
  }
}

function askForKey() {
  const dialog = document.getElementById("key-dialog");
  document.getElementById("key-hint").textContent = sessionStorage.getItem(KEY)
    ? "That key was not accepted."
    : "It is kept in this tab only.";
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "use" && dialog.querySelector("input").value.trim()), { once: true });
  });
}

export async function call(path, body, accept = "application/json") {
  const isJson = body && !(body instanceof FormData);
  const key = sessionStorage.getItem(KEY);
  const headers = { accept, ...(isJson && { "content-type": "application/json" }), ...(key && { "x-api-key": key }) };
  const response = await fetch(path, { method: body ? "POST" : "GET", headers, body: isJson ? JSON.stringify(body) : body }).catch(() => {
    throw new Refusal("The service cannot be reached, or a chosen file has changed. Try again.");
  });
  if (response.ok) return accept === "application/json" ? response.json() : response.blob();
  const given = response.status === 401 && (await askForKey());
  if (given) {
    sessionStorage.setItem(KEY, given);
    return call(path, body, accept);
  }
  const problem = await response.json().catch(() => ({ detail: `The service answered ${response.status}.` }));
  throw new Refusal(problem.detail, problem.errors);
}

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

export function asCurl(path, body) {
  const parts = [`curl ${quoted(new URL(path, location.href).href)}`];
  if (sessionStorage.getItem(KEY)) parts.push('-H "X-API-Key: $NEWSVENDOR_API_KEY"');
  if (body instanceof FormData) {
    for (const [name, value] of body) {
      parts.push(value instanceof File ? `-F ${quoted(`${name}=@${JSON.stringify(value.name)}`)}` : `--form-string ${quoted(`${name}=${value}`)}`);
    }
  } else {
    parts.push("-H 'Content-Type: application/json'", `-d ${quoted(JSON.stringify(body))}`);
  }
  return parts.join(" \\\n  ");
}
