import { type Format, inMs, objectIn, objectsIn, statistics, textIn } from './format.js';

export const mitata: Format = {
  name: 'mitata',
  text: {
    sign: /^benchmark +(?:avg \(min|time \(avg\))/m,
    *read(lines) {
      let group = '';
      for (const line of lines) {
        group = /^• (.*)/.exec(line)?.[1] ?? group;
        const [, name, time, unit] = /^(\S.*?) +(?:([\d.,']+) (\p{L}+)\/iter|error: )/u.exec(line) ?? [];
        if (name) yield { name, group, ms: inMs(time, unit) };
      }
    },
  },
  json: ({ layout, benchmarks }) =>
    objectsIn(benchmarks).flatMap((benchmark) => {
      const group = textIn(objectsIn(layout)[Number(benchmark.group)]?.name ?? benchmark.group);
      // Before version 1, a benchmark is its own only run.
      const runs = layout ? objectsIn(benchmark.runs) : 'avg' in objectIn(benchmark.stats) ? [benchmark] : [];
      return runs.map(({ name, stats }) => {
        const { avg: mean, p50: median, min, max } = objectIn(stats);
        return { name: textIn(name), group, ...statistics({ mean, median, min, max }, 'ns') };
      });
    }),
};
