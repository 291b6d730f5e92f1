// Calls to the public API, with the key where one is needed.

const KEY = "newsvendor-api-key";
const JSON_TYPE = "application/json";
export const FILE_TYPES = {
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
  csv: "text/csv",
  zip: "application/zip",
};

class Refusal extends Error {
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
    dialog.addEventListener(
      "close",
      () => resolve(dialog.returnValue === "use" && dialog.querySelector("input").value.trim()),
      { once: true },
    );
  });
}

// Unlike fetch, this tells how far an upload has got.
function send(path, body, accept, { signal, onupload }) {
  const isJson = body && !(body instanceof FormData);
  const key = sessionStorage.getItem(KEY);
  const request = new XMLHttpRequest();
  request.open(body ? "POST" : "GET", path);
  request.responseType = "blob";
  request.setRequestHeader("accept", accept);
  if (isJson) request.setRequestHeader("content-type", JSON_TYPE);
  if (key) request.setRequestHeader("x-api-key", key);
  if (onupload) request.upload.onprogress = ({ loaded, total }) => onupload(loaded / total);
  signal?.addEventListener("abort", () => request.abort());
  return new Promise((resolve, reject) => {
    request.onload = () => resolve(request);
    request.onabort = () => reject(new Refusal("Stopped."));
    request.onerror = () => reject(new Refusal("The service cannot be reached."));
    request.send(isJson ? JSON.stringify(body) : body);
  });
}

export async function call(path, body, { accept = JSON_TYPE, ...watching } = {}) {
  const { status, response } = await send(path, body, accept, watching);
  if (status === 200 && accept !== JSON_TYPE) return response;
  const given = status === 401 && (await askForKey());
  if (given) {
    sessionStorage.setItem(KEY, given);
    return call(path, body, { accept, ...watching });
  }
  const answer = await new Response(response).json().catch(() => undefined);
  if (status === 200 && answer) return answer;
  throw new Refusal(
    answer?.detail ?? `The service is not answering properly (error ${status}).`,
    answer?.errors,
  );
}

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

export function asCurl(path, body) {
  const parts = [`curl ${quoted(new URL(path, location.href).href)}`];
  if (sessionStorage.getItem(KEY)) parts.push('-H "X-API-Key: $NEWSVENDOR_API_KEY"');
  parts.push("-H 'Content-Type: application/json'", `-d ${quoted(JSON.stringify(body))}`);
  return parts.join(" \\\n  ");
}
