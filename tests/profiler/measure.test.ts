import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readFolded } from '../../engine/measure/profilers/folded.js';
import { readPprof } from '../../engine/measure/profilers/pprof.js';
import { bench, measured, work } from './support.js';

const SOURCE = { 'src/lex.c': '#include <string.h>\n\nstatic int scan(char *text) {\n  return strlen(text);\n}\n' };
const profiledBy = (command: string, more = {}) =>
  measured(SOURCE, 'echo time_ms=5', { profiler: { command }, ...more });

it('names the functions and lines of a Node benchmark, largest first', async () => {
  const files = { 'src/work.js': work(), 'bench.js': bench('./src/work.js') };
  const { hot_spots, time_in_scope, kpis } = await measured(files, 'node bench.js');
  expect(kpis).toEqual({ time_ms: 5 });
  expect(hot_spots[0]).toMatchObject({ file: 'src/work.js', line: 5, function: 'slow', kpi: 'time_ms' });
  expect(hot_spots[0].note).toMatch(/^[\d.]+% of the time; line [78]: /);
  expect(hot_spots[1]).toMatchObject({ line: 1, function: 'quick' });
  expect(time_in_scope).toMatch(/^[\d.]+% of the benchmark's time is in scope/);
});

it('charges time outside the scope to its caller, and finds a function by its name alone', async () => {
  const { hot_spots, time_in_scope } = await profiledBy(
    "printf 'checksum 99999\\nmain;scan;strlen 60\\nmain;scan 15\\nmain 25\\n'",
  );
  const note = '75% of the time; 60% in strlen';
  expect(hot_spots).toEqual([{ file: 'src/lex.c', line: 3, function: 'scan', kpi: 'time_ms', value: 75, note }]);
  expect(time_in_scope).toMatch(/^75% /);
});

it.each([
  ['is missing', 'no-such-profiler', /exit code 127.*no-such-profiler.*Make it work by hand/],
  ['hangs', 'sleep 100', /timed out after 1 s.*Raise measurement\.timeout/],
  ['prints something else', 'echo all is well', /neither folded stacks nor a pprof profile/],
])('warns once, and still measures, where the profiler %s', async (_, command, warning) => {
  const { kpis, hot_spots, warnings } = await profiledBy(command, { timeout: 1 });
  expect({ kpis, hot_spots, warnings }).toEqual({
    kpis: { time_ms: 5 },
    hot_spots: [],
    warnings: [expect.stringMatching(warning)],
  });
});

it.each([
  ['the scope has no Node or Python', SOURCE, {}],
  ['the profiler is off', { 'src/work.js': '' }, { profiler: 'off' }],
])('runs the benchmark only once where %s', async (_, files, more) => {
  const { project, warnings } = await measured(files, 'echo ran >> count; echo time_ms=5', more);
  expect([project.read('count'), warnings]).toEqual(['ran\n', []]);
});

it.each(['scan (src/lex.py:12)', 'src/lex.py:scan:12', 'scan - src/lex.py:12', 'scan src/lex.py:12:3'])(
  'reads the frame %s',
  (frame) => {
    const frames = [
      { name: 'main', file: '' },
      { name: 'scan', file: 'src/lex.py', at: 12 },
    ];
    expect(readFolded(`main;${frame} 7\r\n`)).toEqual([{ frames, weight: 7 }]);
  },
);

it('takes any bytes for a profile without failing, and gives only positive times', async () => {
  const folded = fc.string({ unit: fc.constantFrom(...'a.;: ()\n-01') }).map((text) => Buffer.from(text));
  await fc.assert(
    fc.asyncProperty(fc.oneof(folded, fc.uint8Array().map(Buffer.from)), async (bytes) => {
      const stacks = [...readFolded(bytes.toString()), ...(await readPprof(bytes))];
      expect(stacks.filter(({ weight, frames }) => !(weight > 0 && frames.length > 0))).toEqual([]);
    }),
    { seed: 1, numRuns: 500 },
  );
});
