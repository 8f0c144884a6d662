import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseFailure, parseOutput } from '../../engine/measure/output.js';

const ms = (text, pattern?) => parseOutput(text, [{ name: 'ms', pattern }]);
const both = (text) => parseOutput(text, [{ name: 'ms' }, { name: 'size' }]);
const BANNER = '\n> app@1.0.0 bench\n> ms=9 node bench.js --ms=8\n\n';

describe('formats', () => {
  it.each([
    '{"kpis": {"ms": 1.5}, "metadata": {"details": {"ms": 7, "note": "ms: 8"}}}',
    `${BANNER}${JSON.stringify({ kpis: { ms: 1.5 }, list: [1, 2] }, null, 2)}\ndone`,
    '{"ms": "1.5"}',
    '[info] {"other": NaN, "ms": 1.5,}',
    '{"cut": "off\n{ {{ \n{"ms": 1.5}',
    "{'ms': 1.5, 'epoch': 3}",
    '{ runs: 3, ms: 1.5 }',
    'METRIC ms=1.5',
    'METRIC ms: 1.5',
    '  ms   =  15e-1',
    'ms: 1.5ms (±2%)\r\n',
    'ms: starting\nms: 1.5.\nms: done',
    '\x1b[1mms\x1b[22m: \x1b[32m1.5\x1b[0m ms',
    'epoch 3 ms: 1.5 loss: 0.2',
    'parse_ms: 7\nparse.ms=7\ntotal ms: 7\nms: 1.5\nitems: 7',
    `${BANNER}1.5\n`,
    'warming up\n  1.5\n',
    '1.5 seconds',
    '\uFEFF1.5',
    Buffer.from('\uFEFFms: 1.5\r\n', 'utf16le').toString(),
  ])('reads %j', (text) => {
    expect(ms(text)).toMatchObject({ kpis: { ms: 1.5 }, printed: { ms: [1.5] }, problems: [] });
  });

  it('reads several values on a line, and nested keys', () => {
    expect(both('size=9\nms=-1,size=2').kpis).toEqual({ ms: -1, size: 2 });
    const names = [{ name: 'total.lines.pct' }, { name: 'p99 (ms)' }];
    expect(parseOutput('{"total": {"lines": {"pct": 80}}}\np99 (ms): 4', names).kpis).toEqual({
      'total.lines.pct': 80,
      'p99 (ms)': 4,
    });
  });

  it('takes the last value, and lists them all', () => {
    expect(ms('ms: 1\n{"ms": 2}\n3\n{"kpis": {"ms": 4}}\nMETRIC ms=5')).toMatchObject({
      kpis: { ms: 5 },
      printed: { ms: [1, 2, 3, 4, 5] },
    });
  });

  it('prefers a line of its own to a mention', () => {
    expect(ms('ms: 1\nwarning: the limit is ms=100')).toMatchObject({ kpis: { ms: 1 }, printed: { ms: [1, 100] } });
  });

  it.each([
    ['took ([\\d.]+)', 'took 3\nit took 1.5.\nms: 9', [3, 1.5]],
    ['^(\\d+),\\d+$', 'a,b\n12,345', [12]],
    ['(cold|warm) (?<value>\\S+)', 'warm 4ms', [4]],
    ['a (\\d+)|b (\\d+)', 'b 2', [2]],
    ['took (\\d+)', '{"kpis": {"ms": 6}}', [6]],
  ])('reads the pattern %s', (pattern, text, values) => {
    expect(ms(text, pattern)).toMatchObject({ kpis: { ms: values.at(-1) }, printed: { ms: values } });
  });
});

it.each([
  ['ms: 1,234,567', 1234567],
  ['ms=-1,234.5 ms', -1234.5],
  ['{"ms": "12,345,678.25"}', 12345678.25],
  ['1,234,567', 1234567],
  ['MS: 4', 4],
  ['{"kpis": {"Ms": 4}}', 4],
  ['ms: 3\nMS: 4', 3],
])('reads %j', (text, value) => expect(ms(text).kpis).toEqual({ ms: value }));

describe('problems', () => {
  it.each([
    '1,234',
    '4,5',
    '1,234,56',
    '1,234,567,8',
    '0,123,456',
    '1.234.567',
    '1 234',
    '1\u202f234',
    "1'234",
    '1_000',
    '1:30',
    '0m1.5s',
    '1m 30s',
    '0x1f',
  ])('never guesses at %s', (number) => {
    for (const text of [`ms: 7\nms: ${number}`, `{"ms": "${number}"}`, `{"ms": ${number}}`]) {
      expect(ms(text).kpis).toEqual({});
      expect(ms(text).problems).toEqual([expect.stringMatching(/ambiguous/)]);
    }
    expect(ms(number).kpis).toEqual({});
  });

  it.each([
    ['ms: 3\nms: NaN', /"NaN", which is not a finite number/],
    ['{"kpis": {"ms": -Infinity}}', /not a finite/],
    ['{"ms": null}', /not a finite/],
    ['ms=1e999', /not a finite/],
    ['ms: fast', /"fast", which is not a number/],
    ['{"ms": [1]}', /not a number/],
    ['{"kpis": {"ms": 12', /cut off or not valid/],
    ['{"kpis": {"ms": 1,234}}', /not valid near .*1,234/],
    [
      'm_s: 4\n{"bytes": 3, "label": "x"}\ntotal time: 3',
      /the output has bytes, m_s, total time\. Did you mean "m_s"\?/,
    ],
    ['MS: 4\nMs: 5', /MS and Ms differ only in letter case/],
    ['1\n2\n', /2 bare numbers/],
    ['3 tests failed', /print a line such as "ms: 1.5"/],
    [' \n', /nothing was printed/],
    ['took 1,234', /"1,234", which is ambiguous/, 'took ([\\d.]+)'],
    ['1,234 ms', /"1,234", which is ambiguous/, '([\\d.]+) ms'],
    ['took 1.5e3', /ambiguous/, 'took ([\\d.]+)'],
    ['42', /matches nothing/, 'took (\\d+)'],
    ['1'.repeat(80), /took too long/, '(\\d+)+x'],
  ])('explains %j', (text, problem, pattern?) => {
    const { kpis, problems } = ms(text, pattern);
    expect([kpis, problems]).toEqual([{}, [expect.stringMatching(problem)]]);
  });

  it('takes a bare number only for a single KPI', () => {
    expect(both('42').kpis).toEqual({});
    expect(both('ms: 1\n42')).toMatchObject({
      kpis: { ms: 1 },
      printed: { size: [] },
      problems: [expect.stringMatching(/^size/)],
    });
  });
});

describe('details', () => {
  const details = (written) => ms(JSON.stringify({ kpis: { ms: 1 }, metadata: { details: written } })).details;

  it('keeps the hot spots that are usable, and says what it dropped', () => {
    const hot_spots = [
      { file: '.\\src\\a.ts', line: '3', value: 9, function: 'f\x1b[31m', extra: 1 },
      { file: '../x', value: 1 },
      { file: 'b' },
      7,
    ];
    expect(details({ hot_spots, warnings: ['slow\ndisk', 5], files: 3 })).toEqual({
      files: 3,
      hot_spots: [{ file: 'src/a.ts', line: 3, kpi: 'ms', value: 9, function: 'f' }],
      warnings: ['slow disk', expect.stringMatching(/^3 of the measurer's hot spots/)],
    });
  });

  it('stays small', () => {
    const bounded = details({
      hot_spots: Array(5000).fill({ file: 'a', value: 1 }),
      warnings: Array(500).fill('x'.repeat(900)),
      log: 'x'.repeat(1e5),
      files: 3,
    });
    expect(bounded.hot_spots).toHaveLength(100);
    expect(bounded.files).toBe(3);
    expect(JSON.stringify(bounded).length).toBeLessThan(20_000);
  });
});

it('finds a failure among other output', () => {
  const stderr =
    'Traceback {\n{"error": "old"}\n{\n "error": "no disk",\n "recoverable": true, "partial_kpis": {"a": 1, "b": NaN}\n}\nbye';
  expect(parseFailure(stderr)).toEqual({ error: 'no disk', recoverable: true, partial_kpis: { a: 1 } });
  expect(parseFailure('{"error": "x", "recoverable": "false", "partial_kpis": null}')).toEqual({
    error: 'x',
    recoverable: false,
  });
  expect(parseFailure('error: {"code": 1}')).toBeUndefined();
});

describe('for any output', () => {
  const value = fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0);
  const format = fc.constantFrom(
    (n) => `METRIC ms=${n}`,
    (n) => `ms: ${n} ms`,
    (n) => `\x1b[32mms=${n}\x1b[0m`,
    (n) => JSON.stringify({ ms: n }),
    (n) => JSON.stringify({ kpis: { ms: n } }, null, '\t'),
  );
  const chatter = fc.string().map((text) => `# ${text.replaceAll('ms', '')} #`);

  it('each value that was printed is found, in order', () => {
    const property = fc.property(
      fc.array(fc.tuple(value, format, chatter), { minLength: 1 }),
      fc.constantFrom('\n', '\r\n'),
      (prints, end) => {
        const values = prints.map(([number]) => number);
        const text = prints.flatMap(([number, print, other]) => [print(number), other]).join(end);
        expect(ms(text)).toMatchObject({ kpis: { ms: values.at(-1) }, printed: { ms: values } });
      },
    );
    fc.assert(property, { seed: 3, numRuns: 300 });
  });

  it('JSON is read as JSON.parse reads it', () => {
    const property = fc.property(fc.json({ maxDepth: 3 }), (json) => {
      expect(ms(`{"kpis": {"ms": 1}, "metadata": {"details": {"x": ${json}}}}`).details).toEqual({
        x: JSON.parse(json),
      });
    });
    fc.assert(property, { seed: 4, numRuns: 300 });
  });

  it('a KPI has either a finite value or a problem', () => {
    const scrap = fc.constantFrom(
      ...'{}[]":,=\n \\-.e19',
      'ms',
      'size',
      '"kpis"',
      '"ms":',
      'NaN',
      '\x1b[',
      'Benchmark 1 ',
    );
    const property = fc.property(fc.array(scrap, { size: 'medium' }), (scraps) => {
      const { kpis, problems } = both(scraps.join(''));
      expect(Object.values(kpis).filter(Number.isFinite).length + problems.length).toBe(2);
    });
    fc.assert(property, { seed: 5, numRuns: 1000 });
  });

  // A quadratic search would not finish these.
  it.each(['{', '{"a":', '{"a":"', '{"\\n', ' ', '1', '\x1b]', 'a ', 'Benchmark'])(
    'a flood of %j is passed over',
    (junk) => {
      expect(ms(`${junk.repeat(2 ** 20 / junk.length)}\n.\n{"ms": 2}`).kpis).toEqual({ ms: 2 });
    },
  );
});
