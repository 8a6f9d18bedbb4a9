// Files: dropping them on a page, and the forms that send them.

import { post, save, sendOnce, showAnswer } from "./requests.js";

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.dataset.send || event.defaultPrevented) return;
  event.preventDefault();
  sendOnce(form, () => send(form, event.submitter).finally(() => showProgress(form, null)));
});

// What was said of one file must not stand under another.
// Of a chosen file and a pasted text, only the later one stays.
for (const name of ["input", "change"]) {
  document.addEventListener(name, ({ target }) => {
    if (!target.form?.dataset.send) return;
    target.form.querySelector(".outcome").replaceChildren();
    if (!target.matches("[data-body]") || !target.value) return;
    for (const other of target.form.querySelectorAll("[data-body]")) if (other !== target) other.value = "";
  });
}

async function send(form, button) {
  showProgress(form, 0);
  const fields = new FormData(form, button);
  const [input, text] = ["input", "textarea"].map((tag) => form.querySelector(`${tag}[data-body]:enabled`));
  const file = input?.files[0];
  if (file && input.dataset.body) fields.set(input.dataset.body, file.name);
  for (const { files, dataset } of form.querySelectorAll("[data-hash]")) {
    if (files[0]) fields.set(dataset.hash, await sha256(files[0]));
  }
  const { send: address = form.dataset.send, download } = button?.dataset ?? {};
  if (!download) form.querySelector(".outcome").replaceChildren();
  const options = { type: download ? "blob" : "text", onProgress: (part) => showProgress(form, part) };
  const answer = await post(address, fields, file ?? text?.value ?? "", options);
  return download ? save(answer.response, download) : showAnswer(form, answer);
}

export function showProgress(form, part) {
  const line = form.querySelector(".progress");
  line.hidden = part === null;
  line.querySelector("[data-sending]").hidden = part === 1;
  line.querySelector("[data-sent]").hidden = part !== 1;
  if (part < 1) line.querySelector("progress").value = part ?? 0;
  else line.querySelector("progress").removeAttribute("value");
}

async function sha256(file) {
  const digest = await crypto.subtle.digest("SHA-256", await file.arrayBuffer());
  return Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

// A file that misses its box goes to the page's first, or the browser would leave to open it.
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    const box = event.target.closest?.(".drop") ?? document.querySelector(".drop");
    if (!box || !event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    box.classList.toggle("is-over", name === "dragover");
    if (name !== "drop") return;
    const input = box.querySelector("input");
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  });
}
