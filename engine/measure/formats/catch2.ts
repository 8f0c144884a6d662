import { type Benchmark, type Format, inMs } from './format.js';

const RULE = /^-{20,}$/;
/** The end of a name, the samples, the iterations, and a time: the estimated run time, or the mean if none follows. */
const FIRST_ROW = /^(.*?) +\d+ +\d+ +(\S+) (\p{L}+)$/u;
const MEAN_ROW = /^ +(\S+) (\p{L}+) +\S+ \p{L}+ +\S+ \p{L}+$/u;

function* readConsole(lines: readonly string[]): Generator<Benchmark> {
  let [group, name, columns] = ['', '', ''];
  for (const [at, line] of lines.entries()) {
    if (/^\.{20,}$/.test(line)) {
      // Above the dots: a rule, the test case and its sections, a rule, the place in the source.
      const above = lines.slice(Math.max(0, at - 12), at);
      const [from = 0, to = 0] = above.flatMap((each, index) => (RULE.test(each) ? index : [])).slice(-2);
      group = above.slice(from + 1, to).join(' ');
    }
    if (line.startsWith('benchmark name ')) columns = line;
    const [, end, ...time] = (columns && FIRST_ROW.exec(line)) || [];
    if (end !== undefined) {
      const [mean, unit] = columns.endsWith('mean') ? time : (MEAN_ROW.exec(lines[at + 1] ?? '')?.slice(1) ?? []);
      yield { name: `${name} ${end}`.trim(), group, ms: inMs(mean, unit) };
    }
    // A long name is wrapped, and the numbers follow its last line.
    name = end !== undefined || RULE.test(line) || line.startsWith(' ') ? '' : `${name} ${line}`.slice(-400);
  }
}

function* readXml(lines: readonly string[]): Generator<Benchmark> {
  let [group, name] = ['', ''];
  for (const line of lines) {
    const [, tag, written = ''] = /<(TestCase|BenchmarkResults|mean) (?:name|value)="([^"]*)"/.exec(line) ?? [];
    const value = written.replace(/&\w+;/g, ' ');
    if (tag === 'TestCase') group = value;
    if (tag === 'BenchmarkResults') name = value;
    if (tag === 'mean') yield { name, group, ms: inMs(value, 'ns') };
  }
}

/** Its JSON reporter leaves the benchmarks out, so its XML takes that place. */
export const catch2: Format = {
  name: 'Catch2',
  text: {
    sign: /^benchmark name +samples|<BenchmarkResults /m,
    read: (lines) => [...readConsole(lines), ...readXml(lines)],
  },
};
