import { type Format, inMs } from './format.js';

export const benchmarkJs: Format = {
  name: 'Benchmark.js',
  text: {
    sign: / x \S{1,30} ops\/sec ±/,
    *read(lines) {
      for (const line of lines) {
        const [, name, rate] = /^(.*) x (\S+) ops\/sec ±/.exec(line) ?? [];
        if (name !== undefined) yield { name: name.trim(), ms: inMs(rate, 'ops/s') };
      }
    },
  },
};
