// Several files at once. Each is checked, and then filed in the order that puts what is cited first.

import { causeIn, post } from "./requests.js";
import { showProgress } from "./uploads.js";

export async function sendBatch(form, files, isDryRun) {
  const outcome = form.querySelector(".outcome");
  outcome.replaceChildren(document.getElementById("batch").content.cloneNode(true));
  const total = outcome.querySelector(".total");
  const fields = new FormData(form);
  const entries = files.map((file) => ({ file, row: outcome.querySelector("tbody").insertRow() }));
  const sumUp = () => showTotals(total, entries, !isDryRun || entries.some((entry) => entry.isFiled));

  async function send(entry, mode) {
    const stated = [...fields, ["name", entry.file.name], ["in_batch", "true"], mode];
    const answer = post("/filings", stated, entry.file).then(
      ({ responseText }) => rowOf(responseText),
      (error) => failedRow(entry.file.name, causeIn(error.message, form)),
    );
    const before = entry.row;
    entry.row = await answer;
    before.replaceWith(entry.row);
    entry.isFiled = mode !== CHECK && !("drops" in entry.row.dataset);
    entry.row.querySelector("[data-anyway]")?.addEventListener("click", () => send(entry, ANYWAY).then(sumUp), { once: true });
  }

  async function each(some, mode) {
    for (const [done, entry] of some.entries()) {
      showProgress(form, done / some.length);
      await send(entry, mode);
    }
    showProgress(form, null);
  }

  await each(entries, CHECK);
  const twins = entries.filter((one) => keyOf(one) && entries.some((other) => other !== one && keyOf(other) === keyOf(one)));
  for (const { row } of twins) {
    row.querySelector(".note").textContent = total.dataset.twin;
    row.querySelector("[data-anyway]")?.remove();
  }
  const ready = entries.filter((one) => orderOf(one) && !twins.includes(one) && !("drops" in one.row.dataset));
  if (!isDryRun) await each(ready.sort((a, b) => orderOf(a).localeCompare(orderOf(b))), FILE);
  sumUp();
}

const CHECK = ["dry_run", "true"];
const FILE = ["dry_run", "false"];
const ANYWAY = ["allow_drop", "true"];

const keyOf = ({ row }) => row.dataset.key;
const orderOf = ({ row }) => row.dataset.order;

/** The server has escaped it. */
function rowOf(html) {
  const holder = document.createElement("template");
  holder.innerHTML = html;
  return holder.content.firstElementChild;
}

function failedRow(name, cause) {
  const row = rowOf('<tr><th scope="row" class="wraps"></th><td colspan="3" class="prose"><p class="failure"></p></td></tr>');
  row.cells[0].append(name);
  row.querySelector("p").append(cause);
  return row;
}

function showTotals(total, entries, hasFiled) {
  const counted = entries.filter((entry) => entry.isFiled || !hasFiled);
  const [accepted, rejected] = ["accepted", "rejected"].map((status) => counted.filter(({ row }) => row.dataset.status === status).length);
  const counts = { accepted, rejected, other: entries.length - accepted - rejected };
  total.textContent = total.dataset[hasFiled ? "filed" : "checked"].replace(/\[(\w+)]/g, (_, name) => counts[name]);
}
