// V8's side of the races in javascript.cpp. Each line of input is "time WORK FILE" or "digest WORK FILE", and
// is answered with one number: the seconds for a pass, or a hash of the resulting JSON.
'use strict';
const fs = require('fs');
const readline = require('readline');

const keep = (key, value) => value;
const works = {
  parse: (input) => JSON.parse(input.text),
  revive: (input) => JSON.parse(input.text, keep),
  stringify: (input) => JSON.stringify(input.value),
  replace: (input) => JSON.stringify(input.value, keep),
};

// The text is decoded ahead, and that is not timed.
let input = {};
function load(path) {
  if (input.path !== path) {
    const text = fs.readFileSync(path, 'utf8');
    input = { path, text, value: JSON.parse(text) };
  }
  return input;
}

function secondsOf(work) {
  const start = process.hrtime.bigint();
  work(input);
  return Number(process.hrtime.bigint() - start) / 1e9;
}

function time(work) {
  const passes = 1 + Math.floor(0.002 / secondsOf(work));
  let total = 0;
  for (let i = 0; i < passes; i++) total += secondsOf(work);
  return total / passes;
}

function digest(work) {
  const result = work(input);
  const json = work === works.parse || work === works.revive ? JSON.stringify(result) : result;
  return Buffer.from(json).reduce((hash, byte) => (Math.imul(hash, 31) + byte) >>> 0, 0);
}

readline.createInterface({ input: process.stdin }).on('line', (line) => {
  const [, question, work, path] = line.match(/^(\w+) (\w+) (.*)$/);
  load(path);
  console.log((question === 'time' ? time : digest)(works[work]));
});
