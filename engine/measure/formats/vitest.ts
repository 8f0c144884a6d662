import { basename } from 'node:path';
import { type Benchmark, type Format, figure, inMs, objectsIn, textIn } from './format.js';
import { taskResult } from './tinybench.js';

const HEADER = /^ +name +hz +min +max +mean\b/;
/** The name, the rate, seven times and the margin. */
const ROW = /^ +(?:[·✓] )?(\S.*?) +([\d,.]+)(?: +[\d,.]+){7} +±/;

function* read(lines: readonly string[]): Generator<Benchmark> {
  let group = '';
  for (const [at, line] of lines.entries()) {
    if (HEADER.test(line)) group = (lines[at - 1] ?? '').replace(/( \(\d+\))?( [\d.]+m?s)?$/, '');
    const [, name, hz] = ROW.exec(line) ?? [];
    // The mean has four decimals, which for a fast benchmark is one digit or none.
    if (name) yield { name, group, ms: inMs(hz, 'hz'), metrics: { hz: figure(hz) } };
  }
}

const results = (tasks: unknown, group: string): Benchmark[] =>
  objectsIn(tasks).map((task) => ({ name: textIn(task.name), group, ...taskResult(task) }));

export const vitest: Format = {
  name: 'Vitest',
  text: { sign: new RegExp(HEADER.source, 'm'), read },
  json: ({ files, testResults }) => [
    // Up to version 4, from --outputJson.
    ...objectsIn(files)
      .flatMap(({ groups }) => objectsIn(groups))
      .flatMap(({ fullName, benchmarks }) => results(benchmarks, textIn(fullName))),
    // From version 5, from --reporter=json.
    ...objectsIn(testResults).flatMap((file) =>
      objectsIn(file.assertionResults).flatMap(({ fullName, benchmarks }) =>
        objectsIn(benchmarks).flatMap(({ tasks }) =>
          results(tasks, `${basename(textIn(file.name))} ${textIn(fullName)}`),
        ),
      ),
    ),
  ],
};
