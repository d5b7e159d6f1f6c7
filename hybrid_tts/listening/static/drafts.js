// What this browser remembers: its last listener, and a screen's answers until they are sent.

// Storage may be switched off, or full.
export function recall(key) {
  try {
    return localStorage.getItem(key);
  } catch {
    return null;
  }
}

export function remember(key, value) {
  try {
    if (value === null) localStorage.removeItem(key);
    else localStorage.setItem(key, value);
  } catch {
    // The test still works, but a reload empties the screen.
  }
}

function stateOf(control) {
  if (control.matches(".play")) return control.classList.contains("heard");
  if (control.matches("[aria-pressed]")) return control.getAttribute("aria-pressed");
  if (control.type === "radio") return control.checked;
  return control.type === "range" && !control.matches(".scored") ? null : control.value;
}

function restore(control, state) {
  if (!state) return;
  if (control.matches(".play")) control.classList.add("heard");
  else if (control.matches("[aria-pressed]")) control.setAttribute("aria-pressed", state);
  else if (control.type === "radio") control.checked = true;
  else {
    control.value = state;
    control.dispatchEvent(new Event("input"));
  }
}

// Fill `form` from the draft named `name`, and keep that up to date. Returns its remover.
export function keepDraft(form, name) {
  const key = `draft-${name}`;
  const controls = [...form.querySelectorAll("input, select, .play, [aria-pressed]")];
  const states = () => JSON.stringify(controls.map(stateOf));
  const blank = states();
  JSON.parse(recall(key) ?? "[]").forEach((state, n) => controls[n] && restore(controls[n], state));
  let changed = false;
  const save = () => {
    changed ||= states() !== blank;
    if (changed && form.isConnected) remember(key, states());
  };
  form.addEventListener("input", save);
  new MutationObserver(save).observe(form, { subtree: true, attributes: true });
  onpagehide = save; // another tab may have written its own draft meanwhile
  return () => remember(key, null);
}
