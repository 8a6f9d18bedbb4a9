// The upload form shows only the fields that the chosen kind of form takes, and sends a batch.

import { sendBatch } from "./batch.js";
import { sendOnce } from "./requests.js";

const form = document.getElementById("filing");

function arrange() {
  const { kind } = form.elements.form.selectedOptions[0].dataset;
  for (const part of form.querySelectorAll("[data-for]")) {
    part.hidden = part.disabled = !part.dataset.for.split(" ").includes(kind);
  }
  const file = document.getElementById("file");
  file.hidden = file.disabled = kind === "table" && form.elements.nil.checked;
  form.elements.period.required = file.hidden;
  for (const hint of form.querySelectorAll("[data-of]")) hint.hidden = hint.dataset.of !== form.elements.form.value;
}

form.addEventListener("change", arrange);
arrange();

form.addEventListener("submit", (event) => {
  const { files } = form.querySelector("[data-body]:enabled") ?? {};
  if (!(files?.length > 1)) return;
  event.preventDefault();
  sendOnce(form, () => sendBatch(form, [...files], event.submitter.name === "dry_run"));
});
