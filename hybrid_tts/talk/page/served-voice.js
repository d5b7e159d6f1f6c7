// Choosing among the voices of `talk` or `serve`, which speak on the server.

import { useKey } from "./api.js";
import { $, button, refill } from "./dom.js";
import { dismiss, notify } from "./notice.js";
import { serverVoice, serverVoices } from "./server-voice.js";
import { speaker, useVoice } from "./speaker.js";
import { readNote, writeNote } from "./store.js";

let latest = 0;

function askForKey() {
  $("key-form").hidden = false;
  $("key-form").scrollIntoView({ block: "nearest" });
}

async function connect(api, wanted = readNote("server-voice")) {
  const attempt = ++latest;
  dismiss("voice");
  useVoice(null, "Loading the voice…");
  delete document.body.dataset.voice;
  try {
    const voices = await serverVoices(api);
    const { name } = voices.find((voice) => voice.name === wanted) ?? voices[0];
    showChoices(api, voices, name);
    const voice = await serverVoice(api, name);
    if (attempt !== latest) return;
    if (wanted && wanted !== name) {
      notify("voice", `The server no longer has “${wanted}”, so “${name}” speaks.`);
    }
    useVoice(voice, "Ready.");
    document.body.dataset.voice = name;
  } catch (error) {
    if (attempt !== latest) return;
    useVoice(null, "No voice is open.");
    const actions = error.code === "key" ? {} : { "Try again": () => connect(api, wanted) };
    notify("voice", error.message, { actions });
    if (error.code === "key") askForKey();
  }
}

function showChoices(api, voices, chosen) {
  $("voice-note").textContent = `“${chosen}” speaks from the computer that serves this page.`;
  const choices = voices.map(({ name }) => {
    const choose = () => {
      writeNote("server-voice", name);
      connect(api, name);
    };
    return button(name, choose, { "aria-pressed": name === chosen });
  });
  refill($("voice-choices"), choices.length > 1 ? choices : []);
}

export function startServedVoice({ api }) {
  $("key-form").onsubmit = (event) => {
    event.preventDefault();
    useKey($("key").value);
    $("key-form").hidden = true;
    $("speak").focus();
    connect(api);
  };
  speaker.addEventListener("failure", ({ detail }) => {
    if (detail.code === "key") askForKey();
  });
  return connect(api);
}
