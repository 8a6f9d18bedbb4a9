// Opens a file, checks it as it is edited, and sends exactly what was checked.

import { keepCellWidth } from "./cells.js";
import { carried } from "./language.js";
import { attempt, post, save, sendOnce, showAnswer } from "./requests.js";
import { draw } from "./sheet.js";

const PAUSE_MS = 800; // Long enough to stay under the limit on checks a minute.

const form = document.getElementById("editor");
const [text, picker, outcome] = ["textarea", "[type=file]", ".outcome"].map((s) => form.querySelector(s));
const firstError = form.querySelector(".first-error"); // On a phone, the findings are a screen below.

// A file goes as its own bytes until it is edited, so that its receipt names it.
let { opened } = carried;
let saved = opened?.text ?? text.defaultValue;
const replaced = (carried.replaced ??= []); // What each file took the place of.
let edits = 0;
let timer;

const isAsOpened = () => opened?.text === text.value;
const content = () => (isAsOpened() ? opened.bytes : `${text.value}\n`);

picker.addEventListener("change", () =>
  attempt(form, async () => {
    if (!picker.files[0]) return;
    forget();
    const bytes = await picker.files[0].arrayBuffer();
    const read = JSON.parse((await post("/offers/text", [], bytes)).responseText);
    if (text.value.trim() && text.value !== read) replaced.push({ value: text.value, opened, saved });
    text.value = read;
    opened = carried.opened = { bytes, text: (saved = text.value) };
    offerUndo();
    forget();
    await checkAndShow();
  }),
);

document.getElementById("undo").addEventListener("click", ({ target }) => {
  if (text.value !== saved && !confirm(target.dataset.question)) return;
  ({ value: text.value, opened, saved } = replaced.pop());
  carried.opened = opened;
  picker.value = "";
  offerUndo();
  forget();
  attempt(form, check);
});

text.addEventListener("beforeinput", keepCellWidth);

// Choosing the same file again, once it has been fixed elsewhere, must open it again.
picker.addEventListener("click", () => (picker.value = ""));

form.addEventListener("input", ({ target }) => {
  if (target === picker || outcome.contains(target)) return;
  forget();
  timer = setTimeout(() => attempt(form, check), PAUSE_MS);
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.submitter?.id === "send") sendOnce(form, send);
  else attempt(form, checkAndShow);
});

document.getElementById("save").addEventListener("click", ({ target }) => {
  save(new Blob([`${(saved = text.value)}\n`]), target.dataset.name);
});

// The history has a state only while the language is changing, and then the text is in it.
addEventListener("beforeunload", (event) => text.value !== saved && !history.state && event.preventDefault());

function offerUndo() {
  document.getElementById("replaced").hidden = !replaced.length;
}

/** What was said of the text before it changed no longer holds, and its Send button goes too. */
function forget() {
  edits += 1;
  clearTimeout(timer);
  outcome.replaceChildren();
  draw();
}

async function check() {
  const needs = Array.from(form.querySelectorAll(".field [required]"));
  if (!(text.value.trim() || isAsOpened())) return firstError.replaceChildren();
  // While someone is typing, a field that is still blank must not take the focus.
  const isTyping = document.activeElement.matches("textarea, .field *");
  if (!needs.every((field) => (isTyping ? field.checkValidity() : field.reportValidity()))) return;
  const checked = edits;
  const answer = await post(form.dataset.address, [...new FormData(form), ["dry_run", "true"]], content());
  if (checked !== edits) return;
  showAnswer(form, answer);
  firstError.textContent = outcome.querySelector("[data-severity=error] [data-message]")?.textContent ?? "";
}

/** A long offer would leave its verdict below the screen. */
async function checkAndShow() {
  await check();
  (firstError.offsetHeight ? firstError : outcome.querySelector(".notice"))?.scrollIntoView({ block: "nearest" });
}

async function send() {
  text.readOnly = true;
  try {
    const answer = await post(form.dataset.address, new FormData(form), content());
    saved = text.value;
    return showAnswer(form, answer);
  } finally {
    text.readOnly = false;
  }
}

offerUndo();
attempt(form, check);
