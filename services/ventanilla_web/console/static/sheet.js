// Draws an offer's text with a ruler, line numbers, and a mark on each finding that the page lists.

import { CELL_WIDTH } from "./cells.js";

const WIDEST_COLUMN = 60;
const NOTE_LENGTH = 110;
const SIGNS = { error: "✕", warning: "!" };

export function draw() {
  const sheet = document.querySelector(".sheet");
  if (!sheet) return;
  const lines = sheet.querySelector("textarea").value.split("\n");
  const found = new Map();
  for (const item of document.querySelectorAll(".findings [data-line]")) {
    const at = item.dataset.line - 1;
    found.set(at, [...(found.get(at) ?? []), item]);
  }
  const [gutter, marks] = [new DocumentFragment(), new DocumentFragment()];
  lines.forEach((line, at) => {
    const items = found.get(at) ?? [];
    const worst = items.find((item) => item.dataset.severity === "error") ?? items[0];
    const severity = worst?.dataset.severity;
    gutter.append(element("div", severity, `${SIGNS[severity] ?? " "} ${at + 1}`));
    marks.append(element("div", "", ...marked(line, items), ...(worst ? [note(worst)] : [])));
  });
  sheet.querySelector(".gutter").replaceChildren(gutter);
  sheet.querySelector(".marks").replaceChildren(marks);
  const width = columnWidth(lines);
  sheet.style.setProperty("--cell", width);
  sheet.querySelector(".ruler").textContent = ruler(lines, width);
}

/** A workbook's cells are parted by tabs, and one longer than its column would push the rest along. */
function columnWidth(lines) {
  const followed = lines.flatMap((line) => line.trimEnd().split("\t").slice(0, -1));
  const longest = followed.reduce((most, cell) => Math.max(most, cell.length), 0);
  return longest < CELL_WIDTH ? CELL_WIDTH : Math.min(longest + 2, WIDEST_COLUMN);
}

/** Characters are counted from 1. Columns that are wider than a cell have a workbook's letters. */
function ruler(lines, width) {
  const cells = (line) => Math.max(Math.ceil(line.length / width), line.split("\t").length);
  const length = lines.reduce((most, line) => Math.max(most, cells(line)), 6) + 1;
  const label = (cell) => (width === CELL_WIDTH ? `${cell * width + 1}` : letters(cell));
  return Array.from({ length }, (_, cell) => label(cell).padEnd(width)).join("");
}

function letters(cell) {
  return (cell < 26 ? "" : letters(Math.floor(cell / 26) - 1)) + String.fromCharCode(65 + (cell % 26));
}

function* marked(line, items) {
  let done = 0;
  const spans = items.map((item) => [...spanOf(line, item), item.dataset.severity]);
  for (const [start, end, severity] of spans.sort(([a], [b]) => a - b)) {
    if (start < done) continue;
    yield line.padEnd(end).slice(done, start);
    yield element("mark", severity, line.padEnd(end).slice(start, end));
    done = end;
  }
  yield line.slice(done);
}

/** The server counts characters, or a workbook's cells, from 1. JavaScript counts UTF-16 units. */
function spanOf(line, { dataset: { column, width = 1, cell } }) {
  if (!column) return [0, line.trimEnd().length];
  if (cell) {
    const cells = line.split("\t");
    const start = cells.slice(0, column - 1).reduce((sum, text) => sum + text.length + 1, 0);
    return [start, start + (cells[column - 1]?.length || 1)];
  }
  const end = column - 1 + Number(width);
  const characters = Array.from(line + " ".repeat(end));
  return [column - 1, end].map((count) => characters.slice(0, count).join("").length);
}

function note(item) {
  const message = item.querySelector("[data-message]").textContent;
  const [sentence] = message.split(/(?<=\.) (?=\p{Lu})/u);
  const text = sentence.length > NOTE_LENGTH ? `${sentence.slice(0, NOTE_LENGTH)}…` : sentence;
  return element("span", `note ${item.dataset.severity}`, text);
}

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className: className ?? "" });
  made.append(...children);
  return made;
}

// A finding's place selects the value, ready to be typed over.
document.addEventListener("click", ({ target }) => {
  const item = target.closest(".findings button")?.closest("[data-line]");
  const text = document.querySelector(".sheet textarea");
  if (!item || !text) return;
  const [lines, at] = [text.value.split("\n"), item.dataset.line - 1];
  const before = lines.slice(0, at).reduce((sum, line) => sum + line.length + 1, 0);
  text.focus({ preventScroll: true });
  text.setSelectionRange(...spanOf(lines[at], item).map((unit) => before + Math.min(unit, lines[at].length)));
  const row = document.querySelector(".sheet .marks").children[at];
  (row.querySelector("mark") ?? row).scrollIntoView({ block: "center", inline: "nearest" });
});

htmx.on("htmx:afterSwap", draw);
draw();
