// Where speech begins and ends, from the RMS level of each block.

export const BLOCK_SECONDS = 0.02;

const MIN_SPEECH_BLOCKS = 5; // a key's click is shorter
const MIN_LEVEL = 0.001;
const ABOVE_NOISE = 3;
const JUST_ABOVE_NOISE = 2;
const UNDER_PEAK = 0.03;

// The first and the last block of speech, or null. `noise` is the room's level.
export function findSpeech(levels, noise) {
  return findAbove(levels, Math.max(MIN_LEVEL, noise * ABOVE_NOISE, Math.max(...levels) * UNDER_PEAK));
}

// The same for any sound that lasts, however faint beside the rest.
export function findSound(levels) {
  return findAbove(levels, roomLevel(levels) * JUST_ABOVE_NOISE);
}

function findAbove(levels, threshold) {
  let [first, last, run] = [null, null, 0];
  levels.forEach((level, index) => {
    run = level > threshold ? run + 1 : 0;
    if (run < MIN_SPEECH_BLOCKS) return;
    first ??= index - run + 1;
    last = index;
  });
  return first === null ? null : { first, last };
}

// A low percentile, so that neither speech nor a gap in the signal counts.
export function roomLevel(levels) {
  const heard = levels.filter((level) => level > 0).sort((a, b) => a - b);
  const isGated = heard.length < 0.9 * levels.length;
  return isGated ? 0 : heard[Math.floor(heard.length * 0.05)];
}
