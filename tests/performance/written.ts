// A small project without a benchmark, and scripts for it. No answer here comes from a real model.
import { makeProject } from '../support/project.js';

const SLOW =
  'function unique(list) {\n  return list.filter((item, at) => list.indexOf(item) === at);\n}\nmodule.exports = { unique };\n';
export const FAST = 'function unique(list) {\n  return [...new Set(list)];\n}\nmodule.exports = { unique };\n';

export const uniqueProject = (options = {}) =>
  makeProject({ 'package.json': '{}', 'src/unique.js': SLOW, 'src/other.js': 'exports.one = () => 1;\n' }, options);

const CHECK = "if (found.length !== size || found.some((item, at) => item !== at + round)) throw new Error('wrong');";

export const script = (size: number, { check = CHECK, call = 'unique(list)', more = '' } = {}) => `
const { unique } = require('../src/unique.js');
const size = ${size};
for (let round = 0; round < 8; round++) {
  const list = Array.from({ length: 2 * size }, (_, at) => (at % size) + round);
  const found = ${call};
  ${check}
}
${more}`;

export const pair = (workload = script(4000), holdout = `${script(3500)}// SECRET-HOLDOUT`, ending = 'js') => ({
  workload: { path: `bench/unique.${ending}`, source: workload },
  holdout: { path: `bench/held.${ending}`, source: holdout },
});

export const START = { profile: 'performance', scope: ['src/unique.js'], autonomy: 'autonomous', budget: 1 };
