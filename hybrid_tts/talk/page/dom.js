// Elements, panels, questions and files. Text only ever enters the page as text.

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (/^(aria-|data-|role$)/.test(name)) made.setAttribute(name, value);
    else made[name] = value;
  }
  made.append(...children);
  return made;
}

export const isShown = (control) => control.getClientRects().length > 0;

export function button(label, onclick, properties = {}) {
  return element("button", { type: "button", onclick, ...properties }, ...[label].flat());
}

// Replace the children, and keep the focus at its place among them.
export function refill(parent, children) {
  const place = [...parent.querySelectorAll("button")].indexOf(document.activeElement);
  parent.replaceChildren(...children);
  if (place < 0) return;
  const buttons = parent.querySelectorAll("button");
  (buttons[Math.min(place, buttons.length - 1)] ?? $("panels")).focus({ preventScroll: true });
}

// Pressing a button inside `parent` leaves the caret, and a phone's keyboard, where they are.
export function keepCaret(parent) {
  parent.addEventListener("mousedown", (event) => {
    if (event.target.closest("button")) event.preventDefault();
  });
}

export function showPanel(id) {
  for (const panel of document.querySelectorAll(".panel")) panel.hidden = panel.id !== id;
  const view = id.endsWith("-editor") ? "phrases" : id;
  for (const tab of document.querySelectorAll("[data-panel]")) {
    if (tab.dataset.panel === view) tab.setAttribute("aria-current", "true");
    else tab.removeAttribute("aria-current");
  }
  $("panels").scrollTop = 0;
  document.dispatchEvent(new Event("panel"));
}

// The browser's own `confirm` is out of reach of dwell and scanning.
export function ask(question, action) {
  const dialog = $("question");
  $("question-text").textContent = question;
  $("question-yes").textContent = action;
  $("question-yes").onclick = () => dialog.close("yes");
  $("question-no").onclick = () => dialog.close();
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue === "yes");
  });
}

export function onFile(input, use) {
  input.addEventListener("change", async () => {
    const [file] = input.files;
    if (!file) return;
    try {
      await use(file);
    } finally {
      // The same file can then be chosen again.
      if (input.files[0] === file) input.value = "";
    }
  });
}

// A browser opens its file chooser only after a real press, which dwell is not.
export function chooseFile(input) {
  if (navigator.userActivation?.isActive === false) {
    throw new Error("The browser opens files only after a real tap or click. Ask for help here.");
  }
  input.click();
}

export function download(name, blob) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const count = (number, noun, plural = `${noun}s`) =>
  `${number.toLocaleString("en")} ${number === 1 ? noun : plural}`;

export const shorten = (text, length = 120) =>
  text.length > length ? `${text.slice(0, length).replace(/[\ud800-\udbff]$/, "")}…` : text;
