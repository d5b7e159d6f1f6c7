// Building the page, and talking to the server. Strings become text nodes, never markup.

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// An event handler whose failure is shown to the listener.
export function reporting(action) {
  return async (event) => {
    const problem = document.getElementById("problem");
    problem.textContent = "";
    try {
      await action(event);
    } catch (error) {
      problem.textContent = error.message;
      problem.scrollIntoView({ block: "nearest" });
    }
  };
}

export function button(label, attributes, action) {
  const node = element("button", { type: "button", ...attributes }, label);
  node.addEventListener("click", reporting(action));
  return node;
}

export async function request(route, body) {
  const headers = { "Content-Type": "application/json" };
  const options = body ? { method: "POST", headers, body: JSON.stringify(body) } : {};
  const response = await fetch(`api/${route}`, options).catch(() => {
    throw new Error("The server cannot be reached. Your earlier answers are safe; try again.");
  });
  if (response.ok) return response;
  const { detail = "the server failed; try again" } = await response.json().catch(() => ({}));
  throw Object.assign(new Error(`Sorry: ${detail}.`), { status: response.status });
}
