import { type Format, inMs, textIn } from './format.js';

/** Rust's `#[bench]`. The bencher crate, and Criterion with `--output-format bencher`, print the same. */
export const libtest: Format = {
  name: 'libtest',
  text: {
    sign: /\bbench: +\S{1,40} \S{1,4}\/iter/,
    *read(lines) {
      let name = '';
      for (const line of lines) {
        // What a benchmark prints comes between its name and its result.
        name = /^test (.*?) \.\.\./.exec(line)?.[1]?.trim() ?? name;
        const [, time, unit] = /bench: +(\S+) (\S+)\/iter/.exec(line) ?? [];
        if (name && time) yield { name, ms: inMs(time, unit) };
      }
    },
  },
  json: ({ type, name, median }) =>
    type === 'bench' && median !== undefined ? [{ name: textIn(name), ms: inMs(median, 'ns') }] : [],
};
