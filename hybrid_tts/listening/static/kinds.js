// Each kind of test: its instructions, and a screen's nodes with a function that reads the answer.

import { button, element, request } from "./dom.js";
import { load, play, stop } from "./player.js";

const GRADES = ["Bad", "Poor", "Fair", "Good", "Excellent"];
const letter = (index) => String.fromCharCode(65 + index);
const row = (...children) => element("div", { class: "row" }, ...children);

function player(clip, label, attributes = { "data-required": "" }) {
  const control = button(label, { class: "play", ...attributes }, async () => {
    if (control.classList.contains("playing")) stop();
    else if (await play(clip, control)) control.classList.add("heard");
  });
  return control;
}

function choice(legend, options) {
  const inputs = options.map(() => element("input", { type: "radio", name: "choice" }));
  const labels = options.map(([text], n) => element("label", { class: "choice" }, inputs[n], text));
  const read = () => {
    const chosen = options[inputs.findIndex((input) => input.checked)];
    if (!chosen) throw new Error("Choose an answer first.");
    return chosen[1];
  };
  return [element("fieldset", {}, element("legend", {}, legend), ...labels), read];
}

function mushra({ clips, reference }) {
  const scores = clips.map(() => null);
  const rows = clips.map((clip, n) => {
    const slider = element("input", { type: "range", "aria-label": `Score of ${letter(n)}` });
    const shown = element("output", {}, "–");
    const take = () => {
      shown.textContent = scores[n] = slider.valueAsNumber;
      slider.classList.add("scored");
    };
    // A tap on the thumb moves nothing, and on a touch screen it makes no click either.
    for (const name of ["input", "click"]) slider.addEventListener(name, take);
    slider.addEventListener("pointerup", (event) => event.button === 0 && take());
    return row(player(clip, `Play ${letter(n)}`), slider, shown);
  });
  const scale = element("div", { class: "scale" }, ...GRADES.map((g) => element("span", {}, g)));
  const read = () => {
    if (scores.includes(null)) throw new Error(`Score ${letter(scores.indexOf(null))} first.`);
    return scores;
  };
  return { nodes: [row(player(reference, "Play the reference", {})), scale, ...rows], read };
}

function mos({ clips }) {
  const grades = GRADES.map((grade, n) => [`${n + 1} ${grade}`, [n + 1]]).reverse();
  const [group, read] = choice("The quality of the speech is", grades);
  return { nodes: [row(player(clips[0], "Play")), group], read };
}

function preference({ clips }) {
  const [group, read] = choice("I prefer", [["A", [1, 0]], ["B", [0, 1]], ["Neither", [0, 0]]]);
  return { nodes: [row(...clips.map((clip, n) => player(clip, `Play ${letter(n)}`))), group], read };
}

function ranking({ clips }) {
  const names = clips.map((_, n) => (n ? `${n + 1}` : "1 (best)"));
  const lists = clips.map((_, n) => {
    const options = ["Rank", ...names].map((name) => element("option", {}, name));
    return element("select", { "aria-label": `Rank of ${letter(n)}` }, ...options);
  });
  const read = () => {
    const ranks = lists.map((list) => list.selectedIndex);
    if (new Set([0, ...ranks]).size <= ranks.length) throw new Error("Give each rank once.");
    return ranks;
  };
  return { nodes: clips.map((clip, n) => row(player(clip, `Play ${letter(n)}`), lists[n])), read };
}

function transcription({ clips: [clip], played }) {
  const aids = { autocomplete: "off", autocorrect: "off", spellcheck: "false" };
  const field = element("input", { type: "text", maxlength: 1000, ...aids });
  const note = element("p", { role: "status" });
  let missed = false;
  const useUp = () => {
    control.classList.add("heard");
    control.textContent = "Played";
    control.disabled = true;
  };
  // The one playing went to an earlier page, so a blank says nothing of the speech.
  const miss = () => {
    useUp();
    missed = true;
    note.textContent =
      "This sentence was played before a reload, or in another tab. " +
      "Type what you heard of it. If you leave it blank, it is not scored.";
  };
  const control = button("Play once", { class: "play", "data-required": "" }, async () => {
    control.disabled = true;
    try {
      await load(clip);
      await request(`clips/${clip}`, {});
    } catch (error) {
      if (error.status === 410) miss();
      else control.disabled = false;
      throw error;
    }
    useUp();
    field.focus();
    await play(clip, control);
  });
  if (played) miss();
  const read = () => [field.value.replace(/\s+/g, " ").trim() || (missed ? null : "")];
  return { nodes: [row(control), note, element("label", {}, "What you heard", field)], read };
}

function artefacts({ clips: [clip], words }) {
  const MARGIN_SECONDS = 0.1;
  const toggles = [];
  const toggle = ([phone]) => {
    const node = button(phone, { "aria-pressed": false }, () =>
      node.setAttribute("aria-pressed", node.getAttribute("aria-pressed") !== "true"),
    );
    toggles.push(node);
    return node;
  };
  const groups = words.filter((word) => word.phones.length).map(({ text, phones }) => {
    const start = Math.max(phones[0][1] - MARGIN_SECONDS, 0);
    const seconds = phones.at(-1)[2] + MARGIN_SECONDS - start;
    const say = button(text, { class: "say", "aria-label": `Play ${text}` }, () =>
      play(clip, say, start, seconds),
    );
    const marks = element("div", { class: "phones" }, ...phones.map(toggle));
    return element("div", { role: "group", "aria-label": text }, say, marks);
  });
  const read = () => [
    toggles.flatMap((node, n) => (node.getAttribute("aria-pressed") === "true" ? [n] : [])),
  ];
  return { nodes: [row(player(clip, "Play")), element("div", { class: "words" }, ...groups)], read };
}

export const KINDS = {
  mushra: [
    mushra,
    "Score the quality of each sample from 0 (bad) to 100 (excellent). " +
      "One of them is the reference again: give that one 100.",
  ],
  mos: [mos, "Play the sample, and grade its quality."],
  preference: [preference, "Play both samples, and choose the one that sounds better."],
  ranking: [ranking, "Play every sample, and rank them from the best to the worst."],
  transcription: [
    transcription,
    "Each sentence plays only once. Type the words that you heard, even if they make no sense.",
  ],
  artefacts: [
    artefacts,
    "Play the sentence, and mark each sound that is distorted or unnatural; there may be none. " +
      "Press a word to hear it alone.",
  ],
};
