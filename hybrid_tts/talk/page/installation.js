// An exported site as an app: its offline copy, updates, and lasting storage.

import { $ } from "./dom.js";
import { dismiss, notify } from "./notice.js";
import { storageRemedy } from "./store.js";

const NOT_OFFLINE = "This page will not work without a network yet.";

export async function askToPersist() {
  showPersistence(await navigator.storage?.persist?.().catch(() => false));
}

function showPersistence(granted) {
  $("storage-note").textContent = granted
    ? "The browser has agreed to keep your voice and phrases."
    : "The browser may clear your voice and phrases if space runs low or the page goes unused. " +
      "To prevent that, install the page: choose “Add to Home Screen” or “Install” in the " +
      "browser's menu. On an iPad or iPhone, open your voice and a backup again in the new app.";
}

function showOffline(ready, note) {
  if (ready) document.body.dataset.offline = "ready";
  else delete document.body.dataset.offline;
  $("offline-note").textContent = note;
}

function reportFailure(remedy) {
  showOffline(false, `${NOT_OFFLINE} ${remedy}`);
  notify("offline", `${NOT_OFFLINE} ${remedy}`);
}

function remedyFor({ name, message }) {
  const refused = name === "QuotaExceededError" || name === "SecurityError";
  return refused ? storageRemedy({ name }) : `${message} Check the connection, then reload.`;
}

async function keepOffline(site) {
  const workers = navigator.serviceWorker;
  workers.onmessage = ({ data }) => {
    if (data.error && data.version !== site.version) {
      $("offline-note").textContent = `An update did not arrive whole. ${remedyFor(data.error)}`;
    } else if (data.error) {
      reportFailure(remedyFor(data.error));
    } else if (data.version === site.version) {
      showOffline(true, "This page works without a network.");
      dismiss("offline");
    }
  };
  // The page must not go on with the files of another version. Its draft is already saved.
  workers.addEventListener("message", ({ data, source }) => {
    const inCharge = source === workers.controller;
    if (inCharge && !data.error && data.version !== site.version) location.reload();
  });
  workers.oncontrollerchange = () => workers.controller.postMessage("check");

  showOffline(false, "Saving this page for use without a network…");
  const known = await workers.getRegistration();
  const ours = known?.active?.scriptURL === new URL("service-worker.js", location.href).href;
  const registration = ours ? known : await workers.register("service-worker.js");
  registration.active?.postMessage("check");

  const offerUpdate = () => {
    if (!registration.waiting || !registration.active) return;
    const update = () => registration.waiting?.postMessage("take-over");
    $("update").hidden = false;
    $("update").onclick = update;
    const message = "An update is ready. It starts when you next open the app.";
    notify("update", message, { done: true, actions: { "Update now": update } });
  };
  const follow = () => registration.installing?.addEventListener("statechange", offerUpdate);
  registration.onupdatefound = follow;
  follow();
  offerUpdate();
  // With no network there is no update, which is no fault.
  if (ours) registration.update().catch(() => {});
}

export function startInstallation(site) {
  $("device").hidden = false;
  showPersistence(false);
  navigator.storage?.persisted?.().then(showPersistence, () => {});
  addEventListener("appinstalled", askToPersist);
  if (matchMedia("(display-mode: standalone)").matches) askToPersist();

  if (!isSecureContext) reportFailure("Open it at an https:// address.");
  else if (!navigator.serviceWorker) reportFailure("Leave private browsing, or change browser.");
  else keepOffline(site).catch((error) => reportFailure(remedyFor(error)));
}

// The browser may offer this before the page knows that it is an exported site.
addEventListener("beforeinstallprompt", (event) => {
  $("install").hidden = false;
  $("install").onclick = () => {
    $("install").hidden = true;
    event.prompt();
  };
});
