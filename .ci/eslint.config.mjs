import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { languageOptions: { globals: globals.browser } },
  // bridge.py joins these to bridge.js. Each names at its top what it shares with the others.
  {
    files: ["**/static/{address,animation,copying,corner_names,keys,lecture,pointing,tooltips}.js"],
    languageOptions: { sourceType: "script" },
  },
];
