// Opens a file, checks it as it is edited, and sends exactly what was checked.

import { post, save, showAnswer, showFailure } from "./requests.js";
import { draw } from "./sheet.js";

const PAUSE_MS = 800; // Long enough to stay under the limit on checks a minute.

const form = document.getElementById("editor");
const [text, picker, outcome] = ["textarea", "[type=file]", ".outcome"].map((s) => form.querySelector(s));

let opened = null; // A file goes as its own bytes until it is edited, so that its receipt names it.
let saved = text.value;
let edits = 0;
let timer;

const isAsOpened = () => opened?.text === text.value;
const content = () => (isAsOpened() ? opened.bytes : `${text.value}\n`);

picker.addEventListener("change", () =>
  attempt(async () => {
    if (!picker.files[0]) return;
    forget();
    const bytes = await picker.files[0].arrayBuffer();
    text.value = JSON.parse((await post("/offers/text", [], bytes)).responseText);
    opened = { bytes, text: (saved = text.value) };
    forget();
    await check();
  }),
);

// Choosing the same file again, once it has been fixed elsewhere, must open it again.
picker.addEventListener("click", () => (picker.value = ""));

form.addEventListener("input", ({ target }) => {
  if (target === picker || outcome.contains(target)) return;
  forget();
  timer = setTimeout(() => attempt(check), PAUSE_MS);
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  attempt(event.submitter?.id === "send" ? () => send(event.submitter) : check);
});

document.getElementById("save").addEventListener("click", ({ target }) => {
  save(new Blob([`${(saved = text.value)}\n`]), target.dataset.name);
});

addEventListener("beforeunload", (event) => text.value !== saved && event.preventDefault());

/** What was said of the text before it changed no longer holds, and its Send button goes too. */
function forget() {
  edits += 1;
  clearTimeout(timer);
  outcome.replaceChildren();
  draw();
}

async function check() {
  const needs = Array.from(form.querySelectorAll(".field [required]"));
  if (!(text.value.trim() || isAsOpened())) return;
  // While someone is typing, a field that is still blank must not take the focus.
  const isTyping = document.activeElement.matches("textarea, .field *");
  if (!needs.every((field) => (isTyping ? field.checkValidity() : field.reportValidity()))) return;
  const checked = edits;
  const answer = await post("/offers?dry_run=true", new FormData(form), content());
  if (checked === edits) showAnswer(form, answer);
}

async function send(button) {
  button.disabled = text.readOnly = true;
  try {
    const answer = await post("/offers", new FormData(form), content());
    saved = text.value;
    showAnswer(form, answer);
  } finally {
    button.disabled = text.readOnly = false;
  }
}

async function attempt(work) {
  showFailure(form, "");
  try {
    await work();
  } catch (error) {
    showFailure(form, error.message);
  }
}

attempt(check);
