// The language, the microphone and the check of the room.

import { call } from "./api.js";
import { microphone, recordWith } from "./recording.js";
import { byId, fillList, on, onState, say, state, update } from "./shell.js";

let languageNote = "";

async function listMicrophones() {
  const devices = (await navigator.mediaDevices?.enumerateDevices()) ?? [];
  const named = devices.filter(({ kind, label }) => kind === "audioinput" && label);
  const options = named.map(({ label, deviceId }) => new Option(label, deviceId));
  byId("microphone").replaceChildren(new Option("The usual one", ""), ...options);
  if (named.some(({ deviceId }) => deviceId === microphone.deviceId)) {
    byId("microphone").value = microphone.deviceId;
  } else if (microphone.deviceId) {
    byId("microphone").append(new Option("The one chosen before", microphone.deviceId, true, true));
  }
}

export async function loadSetup() {
  const { names, note } = await (await call("api/languages")).json();
  const options = Object.entries(names).map(([code, name]) => new Option(name, code));
  byId("language").replaceChildren(...options.sort((a, b) => a.text.localeCompare(b.text)));
  languageNote = note;
  microphone.deviceId = localStorage.getItem("microphone") ?? "";
  byId("pause").value = localStorage.getItem("pause") ?? byId("pause").value;
  await listMicrophones();
}

onState(() => {
  byId("language").value = state.language;
  byId("language").disabled = state.takes.length > 0;
  byId("language-note").textContent = state.takes.length
    ? "For another language, start the studio in a new folder."
    : languageNote;
});

on("language", "change", () => update("language", { text: byId("language").value }));
on("pause", "change", () => localStorage.setItem("pause", byId("pause").value));
on("microphone", "change", async () => {
  microphone.close();
  microphone.deviceId = byId("microphone").value;
  localStorage.setItem("microphone", microphone.deviceId);
  await microphone.open();
});
on("check-room", "click", async () => {
  const file = await recordWith(byId("check-room"), "").finally(listMicrophones);
  if (!file) return;
  say("Checking…");
  const { advice } = await (await call("api/room", undefined, file)).json();
  fillList(byId("advice"), advice);
  say(advice.length ? "The advice under the button would improve your voice." : "The room and the level are good.");
});
navigator.mediaDevices?.addEventListener("devicechange", listMicrophones);
