import js from "@eslint/js";
import globals from "globals";

export default [
  // The .js files are older than these checks. New modules are .mjs.
  { ignores: ["**/*.js", ".*/", "build/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-shadow": "error", "prefer-const": "error" } },
  { files: ["assets/**"], languageOptions: { globals: globals.browser } },
  { files: ["tests/**", "scripts/**"], languageOptions: { globals: globals.node } },
];
