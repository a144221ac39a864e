// ajv's side of the races in schemas.cpp. The first line of input names a schema and a file of messages, with a tab
// between them, and is answered with how many conform. Each later one is answered with the seconds for a pass.
'use strict';
const fs = require('fs');
const readline = require('readline');

let validate, messages; // which are decoded ahead, and that is not timed

function countGood() {
  let count = 0;
  for (const text of messages) if (validate(JSON.parse(text))) count++;
  return count;
}

readline.createInterface({ input: process.stdin }).on('line', (line) => {
  if (validate) {
    const start = process.hrtime.bigint();
    countGood();
    console.log(Number(process.hrtime.bigint() - start) / 1e9);
    return;
  }
  const [schemaText, lines] = line.split('\t').map((path) => fs.readFileSync(path, 'utf8'));
  const schema = JSON.parse(schemaText);
  const Ajv = require(/2020-12/.test(schema.$schema) ? 'ajv/dist/2020' : 'ajv');
  const compile = (unicodeRegExp) => new Ajv({ strict: false, validateFormats: false, logger: false, unicodeRegExp }).compile(schema);
  try {
    validate = compile(true);
  } catch {
    validate = compile(false); // some real patterns escape what the flag u does not allow
  }
  messages = lines.split('\n').filter(Boolean);
  for (let i = 0; i < 5; i++) countGood(); // so that V8 has compiled it
  console.log(countGood());
});
