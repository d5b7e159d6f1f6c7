import js from "@eslint/js";
import globals from "globals";

const WORKLET = "hybrid_tts/studio/page/capture.js";

export default [
  { ignores: [".*/"] },
  js.configs.recommended,
  { rules: { eqeqeq: ["error", "smart"], "no-var": "error", "prefer-const": "error" } },
  { files: ["**/*.js"], ignores: [WORKLET], languageOptions: { globals: globals.browser } },
  { files: [WORKLET], languageOptions: { globals: globals.audioWorklet } },
  // This one is written into its page, and is no module.
  { files: ["hybrid_tts/explain/templates/*.js"], languageOptions: { sourceType: "script" } },
];
