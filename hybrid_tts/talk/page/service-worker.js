// Keeps one whole version of an exported site, each file checked against its hash in site.json.
// A new version waits until the old one's pages have closed, or the person asks for it.

const VERSION = "SITE_VERSION";
const { scope } = self.registration;
const PREFIX = `hybrid-tts-talk ${scope} `;
const CACHE = PREFIX + VERSION;

const address = (path) => new URL(path, scope).href;

async function sha256(bytes) {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

// A copy of the response if it has this hash. The copy has no trace of a host's redirects.
async function verified(response, hash) {
  if (!response?.ok) return null;
  const bytes = await response.arrayBuffer();
  if ((await sha256(bytes)) !== hash) return null;
  const headers = {
    "Content-Type": response.headers.get("Content-Type") ?? "application/octet-stream",
    // A worker does not inherit the page's policy.
    "Content-Security-Policy": "connect-src 'self' blob: data:",
  };
  return new Response(bytes, { headers });
}

// An earlier version's copy or the browser's own saves a download.
async function obtain(path, hash) {
  const url = address(path);
  const response =
    (await verified(await caches.match(url), hash)) ??
    (await verified(await fetch(url), hash)) ??
    (await verified(await fetch(url, { cache: "reload" }), hash));
  if (!response) throw new Error(`The host's copy of ${path} is missing or changed.`);
  return response;
}

// Fetch whatever the cache lacks. site.json goes in last, and so marks a version as whole.
async function fill() {
  const cache = await caches.open(CACHE);
  const url = address("site.json");
  const listing = (await cache.match(url)) ?? (await fetch(url, { cache: "no-store" }));
  const site = await listing.json();
  if (site.version !== VERSION) throw new Error("The host's files are being changed.");
  const held = new Set((await cache.keys()).map((request) => request.url));
  for (const [path, hash] of Object.entries(site.files)) {
    if (!held.has(address(path))) await cache.put(address(path), await obtain(path, hash));
  }
  if (!held.has(url)) await cache.put(url, new Response(JSON.stringify(site)));
}

async function tell(error) {
  const message = {
    version: VERSION,
    error: error && { name: error.name, message: error.message },
  };
  for (const page of await self.clients.matchAll({ includeUncontrolled: true })) {
    if (page.url.startsWith(scope)) page.postMessage(message);
  }
}

async function answer(request) {
  const url = new URL(request.url);
  const path = decodeURI(url.origin + url.pathname).slice(decodeURI(scope).length) || "index.html";
  const cache = await caches.open(CACHE);
  const listing = await cache.match(address("site.json"));
  // The browser has cleared the cache, so every file comes from the host.
  if (!listing) return fetch(request);
  const held = await cache.match(address(path));
  if (held) return held;
  const { files } = await listing.json();
  return Object.hasOwn(files, path) ? obtain(path, files[path]) : fetch(request);
}

async function takeCharge() {
  // A still newer version may be filling its cache, and will clear up in its turn.
  const { installing, waiting } = self.registration;
  for (const name of installing || waiting ? [] : await caches.keys()) {
    if (name.startsWith(PREFIX) && name !== CACHE) await caches.delete(name);
  }
  await self.clients.claim();
}

self.addEventListener("install", (event) => {
  event.waitUntil(fill().catch((error) => tell(error).then(() => Promise.reject(error))));
});

self.addEventListener("activate", (event) => event.waitUntil(takeCharge()));

self.addEventListener("message", (event) => {
  if (event.data === "take-over") event.waitUntil(self.skipWaiting());
  if (event.data === "check") event.waitUntil(fill().then(tell, tell));
});

self.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method === "GET" && request.url.startsWith(scope)) event.respondWith(answer(request));
});
