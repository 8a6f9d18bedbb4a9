// The upload form shows only the fields that the chosen kind of form takes.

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
