// Changing the language loads the page again. What was typed in it goes along.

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

link.addEventListener("click", (event) => {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const fields = Array.from(controls(), ({ value, checked }) => ({ value, checked }));
  history.replaceState({ ...carried, fields, account: document.body.dataset.account }, "", link.href);
  location.reload();
});
