// Spoils real documents, and requires ljson to refuse just those that ajv does. It takes the schemas of draft 7, which
// every version of ajv has. usage: ajv.js TRAFFIC_FOLDER LJSON
'use strict';
const Ajv = require('ajv');
const { spawnSync } = require('child_process');
const fs = require('fs');

const [folder, ljson] = process.argv.slice(2);
const COUNT = 4000;

let state = 1;
function below(limit) {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor((state / 2 ** 32) * limit);
}
const pick = (list) => list[below(list.length)];

// Each container within a value, with each of its keys.
function placesIn(value, places = []) {
  for (const key of value && typeof value === 'object' ? Object.keys(value) : []) {
    places.push([value, key]);
    placesIn(value[key], places);
  }
  return places;
}

function spoil(value, other) {
  const places = placesIn(value), others = placesIn(other);
  if (!places.length || !others.length) return value;
  const [holder, key] = pick(places), [lender, lent] = pick(others);
  pick([
    () => (holder[key] = pick([null, true, 0, -1, 1.5, 70000, '', 'é😀', [], {}, [holder[key]]])),
    () => (holder[key] = typeof holder[key] === 'string' ? holder[key] + pick(['x', ' ', '/']) : lender[lent]),
    () => (Array.isArray(holder) ? holder.splice(key, 1) : delete holder[key]),
    () => (Array.isArray(holder) ? holder.push(holder[key]) : (holder[lent] = lender[lent])),
  ])();
  return value;
}

// As the standard has it, a reference hides the keywords beside it.
function compare(name) {
  const path = `${folder}/${name}.schema.json`, schema = JSON.parse(fs.readFileSync(path, 'utf8'));
  if (!/draft-07/.test(schema.$schema)) return 0;
  const validate = new Ajv({ format: false, validateFormats: false, strict: false, logger: false, extendRefs: 'ignore' }).compile(schema);
  const real = fs.readFileSync(`${folder}/${name}.ndjson`, 'utf8').split('\n').filter(Boolean);
  const lines = Array.from({ length: COUNT }, () => JSON.stringify(spoil(JSON.parse(pick(real)), JSON.parse(pick(real)))));
  const { stderr } = spawnSync(ljson, ['lines', '--count', '--schema', path], { input: lines.join('\n'), encoding: 'utf8', maxBuffer: 1 << 28 });
  const refused = new Set(Array.from(stderr.matchAll(/^<stdin>:(\d+):/gm), (match) => match[1] - 1));
  const wrong = lines.filter((line, i) => validate(JSON.parse(line)) === refused.has(i));
  console.log(`${name}: ${refused.size} of ${COUNT} are refused, and ajv disagrees on ${wrong.length}`, wrong.slice(0, 1).join().slice(0, 2000));
  process.exitCode ||= wrong.length || !refused.size ? 1 : 0;
  return 1;
}

const names = fs.readdirSync(folder).filter((file) => file.endsWith('.ndjson')).map((file) => file.split('.')[0]);
if (!names.sort().map(compare).includes(1)) process.exitCode = 1;
