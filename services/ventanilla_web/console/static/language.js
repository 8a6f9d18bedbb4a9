// Changing the language loads the page again. What was typed in it goes along, and so does
// what is shown only once.

const link = document.getElementById("language");
const controls = () => document.querySelectorAll("main :is(select, textarea, input):not([type=hidden], [type=password], [type=file], .outcome *)");

/** What the page had before, and will have after. A script may add to it. */
export const carried = history.state ?? {};

// Taken once, so that an offer's prices do not stay in the browser's history.
history.replaceState(null, "");
if (carried.account !== document.body.dataset.account) Object.keys(carried).forEach((key) => delete carried[key]);

if (carried.fields?.length === controls().length) {
  controls().forEach((control, at) => Object.assign(control, carried.fields[at]));
}

const outcomes = () => document.querySelectorAll(".outcome");
if (carried.once?.length === outcomes().length) {
  outcomes().forEach((outcome, at) => carried.once[at] && (outcome.innerHTML = carried.once[at]));
}

link.addEventListener("click", (event) => {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const fields = Array.from(controls(), ({ value, checked }) => ({ value, checked }));
  const once = Array.from(outcomes(), (outcome) => outcome.querySelector("[data-once]")?.outerHTML);
  history.replaceState({ ...carried, fields, once, account: document.body.dataset.account }, "", link.href);
  location.reload();
});
