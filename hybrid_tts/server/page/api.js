// Requests to the server. Paths are relative, so the page also works behind a proxy's prefix.

export class KeyNeeded extends Error {}

let key = "";

export function useKey(value) {
  key = value.trim();
}

// GET `path`, or POST `body` to it. Failures throw an error whose message is for the user.
export async function call(path, signal, body) {
  // A browser refuses to put other characters in a header.
  if (/[^ -~]/.test(key)) throw new KeyNeeded("A key has only ASCII characters. Enter it again.");
  const headers = key ? { Authorization: `Bearer ${key}` } : {};
  if (body) headers["Content-Type"] = "application/json";
  const method = body ? "POST" : "GET";
  const response = await fetch(path, { method, headers, signal, body: JSON.stringify(body) }).catch(
    () => {
      throw new Error("The server does not answer. Check that it is running, then try again.");
    },
  );
  if (response.ok) return response;
  if (response.status === 401) {
    throw new KeyNeeded(key ? "The server refused that key." : "Enter the server's API key.");
  }
  const reply = await response.json().catch(() => null);
  throw new Error(reply?.error?.message ?? `The server answered with error ${response.status}.`);
}
