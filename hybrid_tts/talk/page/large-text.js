// The text, as large as it fits, for the other person to read.

import { $ } from "./dom.js";
import { notify } from "./notice.js";
import { latestText } from "./speaker.js";

const LEAST_PIXELS = 32;

function fit() {
  const view = $("large-text");
  const fitsAt = (pixels) => {
    view.style.fontSize = `${pixels}px`;
    return view.scrollHeight <= view.clientHeight && view.scrollWidth <= view.clientWidth;
  };
  view.classList.remove("long");
  $("large-more").hidden = true;
  let pixels = view.clientHeight / 2;
  while (pixels > LEAST_PIXELS && !fitsAt(pixels)) pixels *= 0.9;
  if (pixels > LEAST_PIXELS) return;
  view.classList.add("long");
  $("large-more").hidden = fitsAt(LEAST_PIXELS);
}

export function startLargeText() {
  const view = $("large-text");
  $("show").onclick = () => {
    view.textContent = $("text").value.trim() || latestText();
    if (!view.textContent) return notify("done", "Type something to show first.", { done: true });
    $("large").showModal();
    view.scrollTop = 0;
    fit();
  };
  $("large-close").onclick = () => $("large").close();
  $("large-flip").onclick = () =>
    $("large-flip").setAttribute("aria-pressed", view.classList.toggle("flipped"));
  $("large-more").onclick = () => {
    const atEnd = view.scrollTop + view.clientHeight >= view.scrollHeight - 1;
    view.scrollTop = atEnd ? 0 : view.scrollTop + 0.8 * view.clientHeight;
  };
  addEventListener("resize", () => $("large").open && fit());
}
