import js from "@eslint/js"
import globals from "globals"

export default [
  js.configs.recommended,
  {
    languageOptions: {ecmaVersion: 2022, globals: globals.browser},
    rules: {
      "eqeqeq": "error",
      "no-var": "error",
      "prefer-const": ["error", {destructuring: "all"}],
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-restricted-imports": ["error", {patterns: [{
        regex: "^(?!rcefront/[a-z-]+\\.js$)",
        message: "Import 'rcefront/NAME.js'. The page's import map knows no other form.",
      }]}],
    },
  },
  {files: ["assets/web/bokeh-internals.js", "assets/web/figure.js"], languageOptions: {globals: {Bokeh: "readonly"}}},
  {files: ["assets/web/startup.js"], languageOptions: {sourceType: "script"}, rules: {"no-implicit-globals": ["error", {lexicalBindings: true}]}},
]
