// The user's text, with the word being spoken lit.

// Fill `element` with `text`, and return a function that lights the word at a time in seconds.
export function showTranscript(element, text, words) {
  // Offsets count code points. Spans may coincide or overlap, so cut at every edge.
  const characters = Array.from(text);
  const edges = words.flatMap((word) => [word.text_start, word.text_end]);
  const cuts = [...new Set([0, characters.length, ...edges])].sort((a, b) => a - b);
  const pieces = cuts.slice(1).map((end, index) => {
    const piece = document.createElement("span");
    piece.textContent = characters.slice(cuts[index], end).join("");
    element.append(piece);
    return piece;
  });

  let current;
  let lit = [];
  return (time) => {
    const word = words.find(({ start, end }) => start <= time && time < end);
    if (word === current) return;
    current = word;
    for (const piece of lit) piece.classList.remove("lit");
    lit = word ? pieces.slice(cuts.indexOf(word.text_start), cuts.indexOf(word.text_end)) : [];
    for (const piece of lit) piece.classList.add("lit");
    // Scroll the text alone: scrollIntoView would move the page under a user who is typing.
    if (lit.length) element.scrollTop = lit[0].offsetTop - element.clientHeight / 2;
  };
}
