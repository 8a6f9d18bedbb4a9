// Talks to the server. Every word that a user reads comes from the server, in the page's language.

export const HEADERS = {
  "X-CSRF-Token": document.querySelector("meta[name=csrf-token]").content,
  "Accept-Language": document.documentElement.lang,
  "HX-Request": "true",
};

export class Refusal extends Error {}

/** Posts `body` as it is, and resolves to the answer. Unlike `fetch`, it can tell its progress. */
export function post(address, fields, body, { onProgress, type = "text" } = {}) {
  const url = new URL(address, location.href);
  for (const [name, value] of fields) if (value) url.searchParams.set(name, value);
  const request = new XMLHttpRequest();
  request.open("POST", url);
  request.responseType = type;
  request.setRequestHeader("Content-Type", "application/octet-stream");
  for (const [name, value] of Object.entries(HEADERS)) request.setRequestHeader(name, value);
  request.upload.onprogress = (event) => onProgress?.(event.loaded / event.total);
  return new Promise((resolve, reject) => {
    request.onloadend = async () => {
      if (request.status >= 200 && request.status < 300) resolve(request);
      else reject(new Refusal(causeIn(await new Response(request.response).text())));
    };
    request.send(body);
  });
}

/** The `detail` of problem details. Anything else means that the server was not reached. */
export function causeIn(text) {
  try {
    return JSON.parse(text).detail ?? document.body.dataset.offline;
  } catch {
    return document.body.dataset.offline;
  }
}

/** Shows a failure at the end of the element's form, or else at the top of the page. */
export function showFailure(element, cause) {
  const form = element.closest("form");
  (form?.querySelector(".failure") ?? document.getElementById("failure")).textContent = cause;
  if (cause) form?.querySelector(".failure").scrollIntoView({ block: "nearest" });
}

/** An answer is another page to go to, or HTML that the server has escaped. */
export function showAnswer(form, answer) {
  const address = answer.getResponseHeader("HX-Redirect");
  if (address) location.assign(address);
  else htmx.swap(form.querySelector(".outcome"), answer.responseText, { swapStyle: "innerHTML" });
}

export function save(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
