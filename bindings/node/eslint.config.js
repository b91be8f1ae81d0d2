'use strict';

const js = require('@eslint/js');
const globals = require('globals');
const typescript = require('@typescript-eslint/parser');

module.exports = [
  js.configs.recommended,
  { languageOptions: { globals: globals.nodeBuiltin } },
  { rules: { eqeqeq: 'error', 'prefer-const': 'error', 'no-var': 'error', strict: 'error' } },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs', globals: globals.node } },
  {
    files: ['**/*.ts'],
    languageOptions: { parser: typescript },
    // These take types and declared parameters for variables. tsc finds the undefined ones.
    rules: { 'no-undef': 'off', 'no-unused-vars': 'off' },
  },
];
