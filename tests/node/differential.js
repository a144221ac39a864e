// Holds LIBJSON_ECMASCRIPT against JSON.parse and JSON.stringify, and the default mode too, on
// values for which the two agree. driver.c is the other half.
// usage: node differential.js DOCUMENTS DOUBLES DRIVER...
'use strict';
const { execFileSync } = require('node:child_process');
const [documentCount, doubleCount, driver, ...driverArguments] = process.argv.slice(2);

let state = 20261220;
/** @returns {number} 32 seeded bits, by Marsaglia's xorshift */
function random() {
  state ^= state << 13;
  state ^= state >>> 17;
  state ^= state << 5;
  return state >>> 0;
}
const below = (limit) => random() % limit;
const pick = (choices) => choices[below(choices.length)];

const view = new DataView(new ArrayBuffer(8));
const bitsOf = (number) => (view.setFloat64(0, number), view.getBigUint64(0).toString(16));

function randomDouble() {
  view.setUint32(0, below(2) ? random() : (1000 + below(100)) << 20 | random() >>> 12);
  view.setUint32(4, below(8) ? random() : below(2));
  const number = below(4) ? view.getFloat64(0) : random() / 10 ** below(12);
  return Number.isFinite(number) && !Object.is(number, -0) ? number : 1;
}

// ---- Documents ----

const keys = ['a', 'a', 'b', 'b', 'c', '\\u0061', '0', '1', '2', '10', '01', '-0', '1.5', '4294967294',
  '4294967295', '1e+21', '', '__proto__', '\\ud800', 'é', 'a\\u0000'];
const strings = ['', 'a', '\\u0041', '\\ud800', '\\udc00\\ud800x', '\\ud83d\\ude00', '😀\u2028\x7f/',
  '\\"\\\\\\/\\b\\f\\n\\r\\t\\u001f', 'plain text that is long enough to fill more than one vector of any width'];
const numbers = ['0', '-0', '1', '1.0', '-1e-400', '1e400', '-1E400', '9007199254740993', '18446744073709551615',
  '-9223372036854775809', '123456789012345678901234567890', '5e-324', '2.4703282292062327e-324', '1e21',
  '1e-7', '0.000001', '1.7976931348623157e308', '8640000', '-62167.3', '253402.4', '0.1'];
const space = () => (below(6) ? '' : pick([' ', '\n', '\t', '\r\n']));

function randomJson(depth) {
  const choice = below(depth ? 10 : 6);
  const children = (make) => Array.from({ length: below(6) }, make).join(',') + space();
  if (choice > 7) return `[${children(() => space() + randomJson(depth - 1))}]`;
  if (choice > 5) return `{${children(() => `${space()}"${pick(keys)}"${space()}:${randomJson(depth - 1)}`)}}`;
  if (choice > 3) return `"${pick(strings)}"`;
  if (choice > 1) return pick(numbers);
  return choice ? randomDouble().toPrecision(1 + below(25)) : pick(['true', 'false', 'null']);
}

function randomText() {
  let text;
  do text = space() + randomJson(3) + space();
  while (text.length < 20 && below(8));
  const at = below(text.length);
  return (below(20) ? text : text.slice(0, at) + pick([...'",:]}0e.\\', '']) + text.slice(at + 1)).toWellFormed();
}

// ---- Callbacks ----

let log;
class Custom {
  toJSON(key) {
    log += `|toJSON ${describe(key)}`;
    return key === 'a' || key === '1' ? undefined : { key, 0: new Date(1e12) };
  }
}
const ascii = (json) => json.replace(/[^\0-\x7f]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value) &&
  !(value instanceof Date) && !(value instanceof Custom) && !JSON.isRawJSON(value);

function describe(value) {
  if (value === undefined) return 'undefined ';
  if (value instanceof Custom) return 'custom ';
  if (value instanceof Date) return 'date ';
  if (typeof value === 'number') return `${bitsOf(value)} `;
  if (Array.isArray(value)) return `[${value.length} `;
  return isObject(value) ? `{${Object.keys(value).length} ` : `${ascii(JSON.stringify(value))} `;
}

// Node 20 keeps a stale source when one number is overwritten by another, so this stores a string.
function editHolder(holder, key, value) {
  if (!Array.isArray(holder) && key === 'a') {
    delete holder.c;
    Object.assign(holder, { b: 'a', added: [], 5: null });
  } else if (Array.isArray(holder) && key === '0') {
    if (holder.length > 1) holder[1] = typeof value === 'string' ? ['new'] : true;
    if (holder.length > 3) holder.pop();
    else if (typeof value === 'number') holder.push(null);
  }
  return value;
}

function editWithinSibling(holder, key, value) {
  const sibling = Array.isArray(holder) ? key === '0' && holder[1] : key === 'a' && holder.b;
  if (Array.isArray(sibling)) sibling.push(7);
  else if (isObject(sibling)) sibling[3] = 'a';
  return value;
}

const thrown = Symbol('thrown');
const repertoire = [
  null,
  (holder, key, value) => value,
  (holder, key, value) => (typeof value === 'number' || value === null ? undefined : value),
  (holder, key, value) => (typeof value === 'number' ? value * 3 : value),
  (holder, key, value) => (typeof value === 'string' ? { z: 1, 2: undefined, 1: [] } : value),
  editHolder,
  editWithinSibling,
  (holder, key, value) => (typeof value === 'number' ? new Date(value * 1e9) : value),
  (holder, key, value) => { if (typeof value === 'boolean') throw thrown; return value; },
  // These two are only revivers.
  (holder, key, value, source) => (source ? JSON.rawJSON(source) : value),
  (holder, key, value) => (typeof value === 'string' ? new Custom() : value),
];

const callback = (choice) => repertoire[choice] && function (key, value, context) {
  log += `|${describe(this)}${describe(key)}${describe(value)}${context?.source ?? ''}`;
  return repertoire[choice](this, key, value, context?.source);
};

// An object has no prototype in C, so a list must not find that through "__proto__".
delete Object.prototype.__proto__;
const lists = [null, [], ['b', 'a', 1, 'b', '1', null, 'key', 0], ['__proto__', '\ud800', '', 4294967295, -0, 1e21, 1.5]];
const spaces = [undefined, 2, 25, -1, '\t', '--€--😀--😀', ''];

function documentJob() {
  const text = randomText();
  const reviver = below(4) ? below(repertoire.length) : 0;
  const replacer = below(2) ? below(repertoire.length - 2) : 0;
  const list = replacer || below(2) ? 0 : below(lists.length);
  const indent = below(spaces.length);
  // Node 20 writes garbage for a rawJSON in a text that has a character past Latin-1.
  if (reviver === 9 && /[^\0-\x7f]|\\u[^0]|\\u0[^0]/.test(text + spaces[indent])) return documentJob();
  log = '';
  let result;
  try {
    result = JSON.stringify(JSON.parse(text, callback(reviver)), callback(replacer) ?? lists[list], spaces[indent]);
  } catch (error) {
    if (error !== thrown && !(error instanceof SyntaxError)) throw error;
    result = error === thrown ? 'thrown' : 'invalid';
  }
  return [`json ${reviver} ${replacer} ${list} ${indent} ${text}`, `${log}=${result}`];
}

// ---- The default mode ----

function plainString() {
  const length = below(4) ? below(12) : below(8) ? below(260) : below(5000);
  const odds = pick([1, 8, 1e9]);
  const special = ['"', '\\', '\n', '\x1f', '\0', '\x7f', 'é', '€', '😀', '\u2028', '\ud800x', '/'];
  return Array.from({ length }, () => (below(odds) ? pick([...'abc 1']) : pick(special))).join('');
}

function plainValue(depth) {
  const choice = below(depth > 0 ? 9 : 6);
  const count = below(20) ? below(5) : below(90);
  const child = () => plainValue(count > 8 ? 0 : depth - 1);
  if (choice === 8) return below(10) ? Array.from({ length: count }, randomDouble) : [[[[[[[child()]]]]]]];
  if (choice === 7) return Array.from({ length: count }, child);
  if (choice === 6) return Object.fromEntries(Array.from({ length: count }, () => [plainString(), child()]));
  if (choice > 3) return plainString();
  if (choice === 3) return Math.trunc((random() * 2 ** 21 + below(2 ** 21)) / pick([1, -1]) / 10 ** below(16)) || 0;
  return choice === 2 ? randomDouble() : pick([true, false, null]);
}

// The driver writes it from the tape or from a copy, to a buffer or a sink, or call by call.
function plainJob() {
  const value = plainValue(4);
  const indent = below(spaces.length);
  const text = JSON.stringify(value, null, pick([0, 1]));
  return [`plain ${below(6)} ${indent} ${text}`, JSON.stringify(value, null, spaces[indent])];
}

function doublesJob() {
  const doubles = Array.from({ length: 100 }, randomDouble);
  return [`doubles ${doubles.map(bitsOf).join(' ')}`, JSON.stringify(doubles)];
}

// ---- The comparison ----

function compare(makeJob, count) {
  const oneLine = (text) => text.toWellFormed().replaceAll('\n', '\x01');
  let failed = 0;
  for (let done = 0; done < count; done += 5000) {
    const jobs = Array.from({ length: Math.min(5000, count - done) }, () => makeJob().map(oneLine));
    const input = jobs.map(([job]) => `${job}\n`).join('');
    const lines = execFileSync(driver, driverArguments, { input, maxBuffer: 1 << 30 }).toString().split('\n');
    jobs.forEach(([job, expected], i) => {
      if (lines[i] !== expected && ++failed <= 5) console.log(`${job}\n  Node:    ${expected}\n  libjson: ${lines[i]}`);
    });
  }
  return failed;
}

const failed = compare(documentJob, Number(documentCount)) + compare(plainJob, documentCount / 5) +
  compare(doublesJob, doubleCount / 100);
console.log(`${documentCount} documents, ${documentCount / 5} in the default mode and ${doubleCount} doubles: ${failed} jobs differ`);
process.exitCode = failed ? 1 : 0;
