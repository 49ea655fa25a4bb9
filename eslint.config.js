import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["lcviz/app/browser/vendor/"] },
  js.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, Bokeh: "readonly", katex: "readonly" } },
    rules: { eqeqeq: "error", "no-var": "error", "no-unused-vars": ["error", { argsIgnorePattern: "^_" }] },
  },
  { files: ["tests/**"], languageOptions: { globals: globals.node } },
];
