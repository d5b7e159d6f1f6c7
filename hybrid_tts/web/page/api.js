// Requests to the server. Paths are relative, so the page also works behind a proxy's prefix.

export class KeyNeeded extends Error {}

let key = "";

export function useKey(value) {
  key = value.trim();
}

// GET `path`, or POST `body`, JSON data or a Blob. An error's message is for the user.
export async function call(path, signal, body) {
  // A browser refuses to put other characters in a header.
  if (/[^ -~]/.test(key)) throw new KeyNeeded("A key has only ASCII characters. Enter it again.");
  const headers = key ? { Authorization: `Bearer ${key}` } : {};
  const isFile = body instanceof Blob;
  if (body) headers["Content-Type"] = isFile ? "application/octet-stream" : "application/json";
  const method = body ? "POST" : "GET";
  const sent = isFile ? body : JSON.stringify(body);
  const response = await fetch(path, { method, headers, signal, body: sent }).catch(() => {
    throw new Error("The server does not answer. Check that it is running, then try again.");
  });
  if (response.ok) return response;
  if (response.status === 401) {
    throw new KeyNeeded(key ? "The server refused that key." : "Enter the server's API key.");
  }
  const reply = await response.json().catch(() => null);
  const message = reply?.error?.message ?? `The server answered with error ${response.status}.`;
  throw Object.assign(new Error(message), { status: response.status });
}
