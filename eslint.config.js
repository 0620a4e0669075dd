import { readFileSync } from "node:fs";

import js from "@eslint/js";
import globals from "globals";

const exempt = JSON.parse(readFileSync(new URL("tools/exempt_scripts.json", import.meta.url), "utf8"));

export default [
  { ignores: exempt },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["geocov/**"], languageOptions: { globals: { ...globals.browser, L: "readonly" } } },
  { files: ["tools/**"], languageOptions: { globals: globals.node } },
];
