import js from '@eslint/js';
import globals from 'globals';

export default [
    { ignores: ['dist'] },
    js.configs.recommended,
    { rules: { 'eqeqeq': 'error', 'prefer-const': 'error', 'max-len': ['error', 120] } },
    { files: ['src/**', 'tests/**'], languageOptions: { globals: { ...globals.browser, FileReaderSync: 'readonly' } } },
    { files: ['*.js', 'tests/**'], languageOptions: { globals: globals.node } },
];
