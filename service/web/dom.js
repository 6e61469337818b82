// Building the page. Users' text only ever becomes text nodes.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function fill(parent, children) {
  const fragment = new DocumentFragment();
  for (const child of children) fragment.append(child);
  parent.replaceChildren(fragment);
  return parent;
}

export const listItems = (texts) => texts.map((text) => element("li", {}, text));

export const count = (number, one, many = `${one}s`) =>
  `${number.toLocaleString("en")} ${number === 1 ? one : many}`;

function clearErrors() {
  for (const error of document.querySelectorAll(".error")) error.remove();
  for (const control of document.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-describedby");
  }
}

// Shows an error beside the field that the service names, or else beside the fallback.
function showError(error, fallback, takesFocus) {
  clearErrors();
  const faultyField = byId(error.field ?? "")?.closest(".field") ? byId(error.field) : null;
  const control = faultyField ?? byId(fallback);
  const text = faultyField ? error.message.replace(new RegExp(`^${error.field}[:,] `), "") : error.message;
  const message = element("p", { id: "error", className: "error", role: "alert" });
  message.textContent = text[0].toUpperCase() + text.slice(1);
  control.closest(".field").append(message);
  control.closest("details")?.setAttribute("open", "");
  control.setAttribute("aria-describedby", "error");
  if (faultyField) control.setAttribute("aria-invalid", "true");
  if (takesFocus || error.field === "key") control.focus();
}

// Wraps an event handler so that its failures are shown to the user.
export function reporting(fallback, work, { takesFocus = true } = {}) {
  return async (...given) => {
    clearErrors();
    try {
      await work(...given);
    } catch (error) {
      showError(error, fallback, takesFocus);
    }
  };
}

export function download(name, blob) {
  const link = element("a", { download: name, href: URL.createObjectURL(blob) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10_000);
}
