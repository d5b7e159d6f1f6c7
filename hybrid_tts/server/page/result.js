// One piece of speech: its text, player, download and explanation.

import { showTranscript } from "./transcript.js";

export class Result {
  #urls = [];

  constructor(request, speech, onExplain) {
    this.request = request;
    this.card = document.getElementById("result").content.firstElementChild.cloneNode(true);
    document.adoptNode(this.card);
    this.card.setAttribute("aria-label", request.mode);
    this.#part("h2").textContent = request.mode;
    this.#part(".details").textContent = `${request.voice} · ${speech.duration.toFixed(1)} s`;
    this.#part(".warnings").textContent = speech.warnings.join(" ");
    this.#part(".warnings").hidden = !speech.warnings.length;

    const bytes = Uint8Array.from(atob(speech.audio), (character) => character.charCodeAt(0));
    this.audio = this.#part("audio");
    this.audio.src = this.#address(new Blob([bytes], { type: "audio/wav" }));
    this.audio.setAttribute("aria-label", `Speech in ${request.mode}`);
    this.#part(".download").href = this.audio.src;
    this.#part(".download").download = `${request.voice}-${request.mode}.wav`;
    this.#part(".explain").addEventListener("click", () => onExplain(this));
    this.#followAudio(showTranscript(this.#part(".transcript"), request.text, speech.words));
  }

  // Speech from before a change to the form can still be heard, but is not offered to be saved.
  showIfCurrent(isCurrent) {
    this.#part(".download").hidden = !isCurrent;
    this.#part(".again").hidden = isCurrent;
  }

  play() {
    // A browser may refuse to start unasked. The player's own button still works.
    this.audio.play().catch(() => {});
  }

  // The link stays, because browsers block a tab that opens long after the click.
  openExplanation(html) {
    const button = this.#part(".explain");
    const link = this.#part(".explanation");
    link.href = this.#address(new Blob([html], { type: "text/html;charset=utf-8" }));
    link.hidden = false;
    if (document.activeElement === button) link.focus();
    button.hidden = true;
    this.audio.pause();
    window.open(link.href, "_blank", "noopener");
  }

  remove() {
    this.audio.pause();
    this.card.remove();
    for (const url of this.#urls) URL.revokeObjectURL(url);
  }

  #part(selector) {
    return this.card.querySelector(selector);
  }

  #address(blob) {
    this.#urls.push(URL.createObjectURL(blob));
    return this.#urls.at(-1);
  }

  // `timeupdate` comes about four times a second, which would miss short words.
  #followAudio(light) {
    let frame;
    const follow = () => {
      cancelAnimationFrame(frame);
      light(this.audio.ended ? Infinity : this.audio.currentTime);
      if (!this.audio.paused) frame = requestAnimationFrame(follow);
    };
    for (const event of ["play", "seeked", "ended"]) this.audio.addEventListener(event, follow);
  }
}
