// The settings of the voice, of talking, and of seeing and choosing.

import { choiceSetting, numberSetting, switchSetting } from "./controls.js";
import { $, button, element } from "./dom.js";
import { say, speaker } from "./speaker.js";
import { changeSettings, profile, watch } from "./store.js";

const percent = (value) => `${Math.round(100 * value)}%`;
const seconds = (value) => `${value.toFixed(1)} s`;
const semitones = (value) => (value ? `${value > 0 ? "+" : "−"}${Math.abs(value)}` : "Usual");

const hasContrast = () =>
  profile.settings.contrast ?? matchMedia("(prefers-contrast: more)").matches;

// Digits can be read in every language.
const listen = () => say({ text: speaker.last?.text ?? "1, 2, 3, 4." }, { trial: true });

function accessSettings() {
  const dwell = [
    element("p", { className: "quiet" }, "Hold the pointer on a button to press it."),
    numberSetting("dwellSeconds", "Dwell time", ["Shorter dwell", "Longer dwell"], seconds),
  ];
  const scan = [
    element("p", { className: "quiet" }, "Space or Enter picks the marked group, row or button."),
    numberSetting("scanSeconds", "Time for each step", ["Faster scan", "Slower scan"], seconds),
    switchSetting(
      "screenSwitch",
      "The screen is a switch too",
      "Any tap or click picks what is marked.",
    ),
  ];
  const keyboard = switchSetting("keyboard", "On-screen keyboard", "In place of the device's own.");
  const letters = element("input", { dir: "auto", autocomplete: "off", spellcheck: false });
  letters.oninput = () => changeSettings({ extraKeys: letters.value });
  const extraKeys = element("label", {}, "More letters for the on-screen keyboard", letters);

  watch(["settings"], () => {
    const { settings } = profile;
    for (const row of dwell) row.hidden = settings.access !== "dwell";
    for (const row of scan) row.hidden = settings.access !== "scan";
    keyboard.hidden = settings.access !== "direct";
    extraKeys.hidden = settings.access === "direct" && !settings.keyboard;
    if (letters.value !== settings.extraKeys) letters.value = settings.extraKeys;
    document.documentElement.toggleAttribute("data-contrast", hasContrast());
  });
  const ways = [
    ["direct", "Touch or keys"],
    ["dwell", "Dwell"],
    ["scan", "One switch"],
  ];
  return [
    switchSetting("contrast", "High contrast", "White and yellow on black.", { isOn: hasContrast }),
    choiceSetting("access", "Choose buttons by", ways),
    ...dwell,
    ...scan,
    keyboard,
    extraKeys,
  ];
}

export function startSettings() {
  const usual = () => changeSettings({ rate: 1, pitch: 0, volume: 1 });
  $("delivery").append(
    numberSetting("rate", "Rate", ["Slower", "Faster"], percent),
    numberSetting("pitch", "Pitch", ["Lower", "Higher"], semitones),
    numberSetting("volume", "Volume", ["Quieter", "Louder"], percent),
    element("div", { className: "row" }, button("Try it", listen), button("Back to usual", usual)),
  );
  $("talking").append(
    switchSetting("speakSentences", "Speak each sentence", "As soon as a space follows its end."),
    switchSetting("addPhrases", "Phrases add to the text", "Otherwise they speak at once."),
  );
  $("access").append(...accessSettings());
}
