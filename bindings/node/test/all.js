// One process for all, since a start costs more than most files' tests.
'use strict';

const { readdirSync } = require('node:fs');

for (const name of readdirSync(__dirname)) if (name.endsWith('.test.js')) require(`./${name}`);
