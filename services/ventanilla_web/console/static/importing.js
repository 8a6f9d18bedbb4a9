// Sends the exports as one .zip with the mapping, and remembers the mapping for next month.

import { post, requireUnchanged, save, sendOnce, showAnswer } from "./requests.js";
import { showProgress } from "./uploads.js";
import { zipOf } from "./zip.js";

const form = document.getElementById("import");
const memory = `import ${document.body.dataset.account} ${form.dataset.send}`;
const isKept = ({ name }) => name && name !== "period";

document.getElementById("which").addEventListener("change", ({ currentTarget: which, target }) => {
  if (target.name === "form") which.elements.edition?.remove();
  which.submit();
});

const remembered = JSON.parse(localStorage.getItem(memory));
for (const control of remembered ? [...form.elements].filter(isKept) : []) {
  if (control.type === "checkbox") control.checked = control.name in remembered;
  else control.value = remembered[control.name] ?? "";
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  sendOnce(form, () => send(event.submitter).finally(() => showProgress(form, null)));
});

async function send({ name, value }) {
  showProgress(form, 0);
  const given = [...new FormData(form)].filter(([, text]) => text);
  localStorage.setItem(memory, JSON.stringify(Object.fromEntries(given)));
  const files = [...form.querySelector("[data-body]").files];
  await Promise.all(files.map(requireUnchanged));
  const body = files.length > 1 ? await zipOf(files) : files[0];
  const address = new URL(form.dataset.send, location.href);
  address.searchParams.set("name", files[0].name);
  for (const [control, text] of given) {
    const [option, field] = control.split(".");
    address.searchParams.append(option, !field ? text : option === "index" ? field : `${field}=${text}`);
  }
  const onProgress = (part) => showProgress(form, part);
  if (!name) return showPreview(await post(address, [], body, { onProgress }));
  address.pathname = "/v1/imports/table";
  const { response: table } = await post(address, [], body, { onProgress, type: "blob" });
  if (value === "save") return save(table, form.dataset.name);
  const stated = [["name", form.dataset.name], ["allow_drop", String(name === "allow_drop")]];
  return showAnswer(form, await post(form.dataset.filing, stated, table, { onProgress }));
}

function showPreview(answer) {
  showAnswer(form, answer);
  const headings = [...form.querySelectorAll("[data-heading]")].map(({ textContent }) => new Option(textContent));
  if (headings.length) document.getElementById("headings").replaceChildren(...headings);
}
