// Choosing by ear whose voice to build, when the takes hold several people.

import { duration } from "./reading.js";
import { ask, byId, copyOf, describeButtons, play, say, state, step } from "./shell.js";
import { fetchTake } from "./takes.js";

let people = [];
let asked = 0;

function makeRow({ examples, takes, seconds }, index) {
  const { root, part, press } = copyOf("person");
  let played = 0;
  part(".text").textContent = `Person ${index + 1}: ${takes} take${takes === 1 ? "" : "s"}, ${duration(seconds)}`;
  describeButtons(root, part(".text"));
  press(".play", async () => play(await fetchTake(examples[played++ % examples.length])));
  press(".choose", async () => {
    asked++;
    showPeople(await ask("speakers", { id: examples[0] }));
    if (!people.length) byId("start-build").focus();
    say(`Person ${index + 1} is chosen. ${state.has_voice ? "Build again to hear them." : "You can build now."}`);
  });
  return root;
}

// Rows stay while the people do, so that focus survives.
function showPeople(found) {
  const named = (list) => JSON.stringify(list.map(({ examples, takes }) => [examples, takes]));
  if (named(found) !== named(people)) byId("people").replaceChildren(...found.map(makeRow));
  people = found;
  byId("speakers").hidden = !people.length;
  byId("speakers-note").textContent =
    people.length > 1
      ? "More than one person speaks in your takes. Listen, and choose one. The others are left out of the voice, and no take is removed."
      : "The person who was chosen is not heard in your takes. Listen, and choose again.";
  byId("people").querySelectorAll(".choose").forEach((button, index) => {
    button.ariaPressed = people[index].is_chosen;
    button.classList.toggle("primary", people[index].is_chosen);
    button.textContent = people[index].is_chosen ? "✓ This is the voice" : "This is the voice";
  });
}

// Whether a build must wait for a choice.
export async function needsChoice() {
  const number = ++asked;
  const found = await ask("speakers");
  if (number === asked) showPeople(found);
  return found.length > 0 && !found.some((person) => person.is_chosen);
}

// A failure is shown when Build is pressed, which asks again.
document.addEventListener("step", () => step === "build" && needsChoice().catch(() => {}));
