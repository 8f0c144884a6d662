import { type Benchmark, type Format, inMs, numbersIn, objectIn, objectsIn, statistics, textIn } from './format.js';

/** Each figure may be followed by its ratio to the best one, in brackets. */
const RATIO = / \((?:>?[\d.]+|inf)\)/g;

function* read(lines: readonly string[]): Generator<Benchmark> {
  let table: { unit: string; columns: string[]; group: string; rules: number } | undefined;
  for (const [at, line] of lines.entries()) {
    const [, unit, titles = ''] = /^Name \(time in (\S+)\) +(.*)/.exec(line) ?? [];
    if (unit) {
      const group = /benchmark '(.*)':/.exec(lines[at - 1] ?? '')?.[1] ?? '';
      table = { unit, columns: titles.replace(/ \(\S+\)/g, '').split(/ +/), group, rules: 0 };
    } else if (table && /^-+$/.test(line)) table.rules++;
    else if (table?.rules === 1) {
      const { columns, group } = table;
      const cells = line.replace(RATIO, '').split(/ +/);
      const column = ['Mean', 'Median', 'Min'].map((title) => columns.indexOf(title)).find((index) => index >= 0);
      const name = cells.slice(0, -columns.length).join(' ');
      // With --benchmark-compare, the rows of saved runs stand beside those of this one.
      if (/ \(\d{4}_\S*\)$/.test(name)) continue;
      const time = cells.slice(-columns.length)[column ?? -1];
      yield { name: name.replace(/ \(NOW\)$/, ''), group, ms: inMs(time, table.unit) };
    }
  }
}

export const pytestBenchmark: Format = {
  name: 'pytest-benchmark',
  text: { sign: /^Name \(time in |^benchmark: \d\S* \(defaults: /m, read },
  json: ({ benchmarks }) =>
    objectsIn(benchmarks)
      .filter(({ fullname, stats }) => fullname && stats)
      .map(({ name, fullname, stats }) => ({
        name: textIn(name),
        group: textIn(fullname).replace(`::${textIn(name)}`, ''),
        timings: numbersIn(objectIn(stats).data),
        ...statistics(objectIn(stats), 's'),
      })),
};
