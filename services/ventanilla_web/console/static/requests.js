// Talks to the server. Every word that a user reads comes from the server, in the page's language.

export const HEADERS = {
  "X-CSRF-Token": document.querySelector("meta[name=csrf-token]").content,
  "Accept-Language": document.documentElement.lang,
  "HX-Request": "true",
};

// Signing in changes the token. Other tabs take the new one, unless they are another account's.
const tabs = new BroadcastChannel("token");
const { account } = document.body.dataset;
if (account) tabs.postMessage({ account, token: HEADERS["X-CSRF-Token"] });
tabs.onmessage = ({ data }) => {
  if (account && account !== data.account) return;
  HEADERS["X-CSRF-Token"] = data.token;
  for (const field of document.getElementsByName("csrf")) field.value = data.token;
};

/** Posts `body` as it is. It resolves to the answer, or fails with its text. Unlike `fetch`, it can tell its progress. */
export async function post(address, fields, body, { onProgress, type = "text" } = {}) {
  if (body instanceof File) await requireUnchanged(body);
  const url = new URL(address, location.href);
  const given = new Map(); // Boxes of one name go as one list, as the API has it.
  for (const [name, value] of fields) if (value) given.set(name, [...(given.get(name) ?? []), value]);
  for (const [name, values] of given) url.searchParams.set(name, values.join());
  const request = new XMLHttpRequest();
  request.open("POST", url);
  request.responseType = type;
  request.setRequestHeader("Content-Type", "application/octet-stream");
  for (const [name, value] of Object.entries(HEADERS)) request.setRequestHeader(name, value);
  request.upload.onprogress = (event) => onProgress?.(event.loaded / event.total);
  return new Promise((resolve, reject) => {
    request.onloadend = async () => {
      if (request.status >= 200 && request.status < 300) resolve(request);
      else reject(new Error(await new Response(request.response).text()));
    };
    request.send(body);
  });
}

/**
 * Of a file that was saved again after it was chosen, Chromium sends nothing, and does not say why.
 * Firefox sends the new content cut to the old size, which may still be a valid table.
 */
export async function requireUnchanged(file) {
  if (file.size === (await sizeOnDisk(file).catch(() => null))) return;
  for (const input of document.querySelectorAll("input[type=file]")) input.value = "";
  throw new Error(JSON.stringify({ detail: document.body.dataset.changed.split("[name]").join(file.name) }));
}

/** A slice would stop at the size that the browser remembers. Only reading it all goes further. */
async function sizeOnDisk(file) {
  const reader = file.stream().getReader();
  let size = 0;
  for (let part = await reader.read(); !part.done; part = await reader.read()) size += part.value.length;
  return size;
}

/** Shows a failed answer at the end of the element's form, or else at the top. Null clears it. */
export function showFailure(element, answer) {
  const form = element.closest("form");
  const place = form?.querySelector(".failure") ?? document.getElementById("failure");
  if (answer === null) return place.replaceChildren();
  place.replaceChildren(causeIn(answer, form));
  if (form) place.scrollIntoView({ block: "nearest" });
}

/** Anything but problem details means that the server was not reached. */
export function causeIn(answer, form) {
  try {
    const { code, detail } = JSON.parse(answer);
    if (code === "signed-out") return document.getElementById(code).content.cloneNode(true);
    const labelOf = (name) => form?.elements[name]?.labels?.[0]?.querySelector("span")?.textContent ?? name;
    return code === "bad-request" ? detail.replace(/(?<=[«'])\w+/, labelOf) : detail.trim();
  } catch {
    return document.body.dataset.offline;
  }
}

/** An answer is HTML that the server has escaped, or another page: then it returns true. */
export function showAnswer(form, answer) {
  const address = answer.getResponseHeader("HX-Redirect");
  if (address) location.assign(address);
  else htmx.swap(form.querySelector(".outcome"), answer.responseText, { swapStyle: "innerHTML" });
  return Boolean(address);
}

/** One sending at a time, and no more once the page is leaving: a double click files once. */
export async function sendOnce(form, send) {
  if (form.ariaBusy) return;
  form.ariaBusy = "true";
  let isLeaving = false;
  await attempt(form, async () => (isLeaving = await send()));
  if (isLeaving) addEventListener("pageshow", () => (form.ariaBusy = null), { once: true });
  else form.ariaBusy = null;
}

export async function attempt(form, work) {
  showFailure(form, null);
  try {
    await work();
  } catch (error) {
    showFailure(form, error.message);
  }
}

export function save(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
