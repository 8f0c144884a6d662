import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FileCoverage } from '../../profiles/test-coverage/coverage.js';
import { findCoverage, withCoverageReport } from '../../profiles/test-coverage/find-command.js';
import { cobertura } from '../../profiles/test-coverage/formats/cobertura.js';
import { istanbul } from '../../profiles/test-coverage/formats/istanbul.js';
import { lcov } from '../../profiles/test-coverage/formats/lcov.js';
import { measure } from '../measure/tools.js';
import { makeProject } from '../support/project.js';

const FILES = { 'src/a.py': '', 'lib/b.py': '', 'tests/test_a.py': '', 'pkg/one/src/i.js': '', 'pkg/two/src/i.js': '' };
const record = (path: string, ...rows: string[]) => `SF:${path}\n${rows.join('\n')}\nend_of_record\n`;
const given = (report: string, options = {}, target = 'report.info') =>
  measure(makeProject({ ...FILES, given: report }, { git: false }), 'test-coverage', `cp given ${target}`, options);

describe('reports', () => {
  test('records of one file are merged, and tests do not count', async () => {
    const { kpis, hot_spots } = await given(
      record('src/a.py', 'DA:1,1', 'DA:2,0', 'BRDA:1,0,jump to 2, or not,0', 'BRDA:1,0,1,-') +
        record('./src/a.py', 'DA:2,3,c2hh', 'DA:3,0', 'BRDA:1,0,1,2') +
        record('tests/test_a.py', 'DA:1,1'),
    );
    expect(kpis).toEqual({ line_coverage: 66.6667, branch_coverage: 50, covered_lines: 2, covered_branches: 1 });
    expect(hot_spots.map(({ line, kpi }) => [line, kpi])).toEqual([
      [3, 'line_coverage'],
      [1, 'branch_coverage'],
    ]);
  });

  test('without branches, branch_coverage is absent and not 100', async () => {
    const { kpis, warnings } = await given(record('gone.py', 'DA:1,0') + record('src/a.py', 'DA:1,1'));
    expect(kpis).toEqual({ line_coverage: 100, covered_lines: 1, covered_branches: 0 });
    expect(warnings.join()).toMatch(/no branches.*Not counted: 1 file/);
  });

  test("Go's profile names files by their module", async () => {
    const profile = 'mode: set\nexample.com/m/m.go:2.21,3.11 1 1\nexample.com/m/m.go:3.11,5.3 1 0\n';
    const project = makeProject({ 'm.go': '', profile }, { git: false });
    expect((await measure(project, 'test-coverage', 'cp profile c.out')).kpis.line_coverage).toBe(50);
  });

  test('a Go package that is named like its module is not taken for the root', async () => {
    const module = 'example.com/acme/shop';
    const profile = `mode: set\n${module}/util.go:3.1,3.9 1 1\n${module}/shop/util.go:3.1,3.9 1 0\n`;
    const project = makeProject(
      { 'go.mod': `module ${module}\n`, 'util.go': '', 'shop/util.go': '', profile },
      { git: false },
    );
    const { kpis, hot_spots } = await measure(project, 'test-coverage', 'cp profile c.out');
    expect([kpis.line_coverage, hot_spots[0].file]).toEqual([50, 'shop/util.go']);
  });

  test.each([
    ['pytest: error: unrecognized arguments: --cov=. --cov-branch', 'python -m pip install pytest-cov'],
    ['/usr/bin/python3: No module named coverage', 'python -m pip install coverage'],
    [" MISSING DEPENDENCY  Cannot find dependency '@vitest/coverage-v8'", 'npm install -D @vitest/coverage-v8'],
    ['sh: 1: nyc: not found', 'npm install -D nyc'],
    ['error: no such command: `llvm-cov`', 'cargo install cargo-llvm-cov'],
  ])('a missing provider is named: %s', async (said, install) => {
    const project = makeProject({ ...FILES, said }, { git: false });
    await expect(measure(project, 'test-coverage', 'cat said >&2; exit 4')).rejects.toThrow(install);
  });

  test('paths are found from a source root, a package, or another machine', async () => {
    const xml = `<coverage line-rate="0"><sources><source>lib</source></sources><class filename="b.py"><lines><line number="4" hits="0"/></lines></class></coverage>`;
    const fileOf = async (...args: Parameters<typeof given>) => (await given(...args)).hot_spots[0]?.file;
    expect(await fileOf(xml)).toBe('lib/b.py');
    expect(await fileOf(record('src/i.js', 'DA:1,0'), {}, 'pkg/two/lcov.info')).toBe('pkg/two/src/i.js');
    expect(await fileOf(record('C:\\ci\\work\\src\\a.py', 'DA:1,0'))).toBe('src/a.py');
  });

  test('--scope narrows the source, and leaves room for tests', async () => {
    const { kpis, scope } = await given(record('src/a.py', 'DA:1,0') + record('lib/b.py', 'DA:1,1'), {
      scope: ['lib'],
    });
    expect(kpis.line_coverage).toBe(100);
    expect(scope).toContain('*{.,_,-}{test,spec}.*');
  });

  test.each([
    ['SF:src/a.py\nDA:1,1\n', 'cut off before end_of_record'],
    [record('src/a.py', 'DA:1,many'), 'line 2 has no valid number'],
    ['<coverage line-rate="1"><class filename="src/a.py"><lines><line number="1" hits="1"/>', 'not valid XML'],
    ['{"src/a.py": {"statementMap": {"0": {"start": {"line": 1}}}, "s": {"0"', 'not valid JSON'],
    ['{"total": {"lines": {"pct": 80}}}', 'wrote no report'],
    [record('elsewhere/z.c', 'DA:1,1'), 'it names elsewhere/z.c'],
  ])('%j is refused', (report, why) => expect(given(report)).rejects.toThrow(why));

  test('neither an old report nor one of failed tests is read', async () => {
    const project = makeProject({ ...FILES, 'lcov.info': record('src/a.py', 'DA:1,1') }, { git: false });
    await expect(measure(project, 'test-coverage', 'true')).rejects.toThrow('wrote no report');
    await expect(measure(project, 'test-coverage', 'cat lcov.info; false')).rejects.toThrow('exit code 1');
  });

  test('the three formats agree on any coverage, and a cut-off report never passes for a whole one', () => {
    const line = fc.record({ hits: fc.nat(3), ways: fc.array(fc.nat(2), { maxLength: 3 }) });
    const property = fc.property(fc.array(line, { minLength: 1, maxLength: 8 }), fc.nat(), (lines, cut) => {
      const numbered = lines.map((each, at) => ({ ...each, at: at + 1, taken: each.ways.filter(Boolean).length }));
      const keyed = (value) => Object.fromEntries(numbered.map((each) => [each.at, value(each)]));
      const rows = numbered.flatMap(({ at, hits, ways }) => [
        `DA:${at},${hits}`,
        ...ways.map((count, way) => `BRDA:${at},0,${way},${count}`),
      ]);
      const tags = numbered.map(
        ({ at, hits, ways, taken }) =>
          `<line number="${at}" hits="${hits}" condition-coverage="0% (${taken}/${ways.length})"/>`,
      );
      const places = keyed(({ at }) => ({ start: { line: at } }));
      const json = {
        statementMap: places,
        s: keyed(({ hits }) => hits),
        branchMap: keyed(({ at }) => ({ line: at })),
        b: keyed(({ ways }) => ways),
      };
      for (const [format, text] of [
        [lcov, record('a', ...rows).trim()],
        [cobertura, `<coverage line-rate="0"><class filename="a">${tags.join('')}</class></coverage>`],
        [istanbul, JSON.stringify({ a: json })],
      ] as const) {
        const file = new FileCoverage();
        format.read(text, () => file);
        expect(numbered.map(({ at }) => [file.lines.get(at), file.waysAt(at)])).toEqual(
          numbered.map(({ hits, ways, taken }) => [hits > 0, { taken, missed: ways.length - taken }]),
        );
        const part = text.slice(0, cut % text.length);
        if (format.recognises(part)) expect(() => format.read(part, () => file)).toThrow();
      }
    });
    fc.assert(property, { seed: 6 });
  });
});

describe('the command', () => {
  const commandOf = (files: Record<string, string>) => {
    const { root } = makeProject(files, { git: false });
    return withCoverageReport(findCoverage(root), root);
  };
  const scripts = (entries: object) => ({ 'package.json': JSON.stringify({ scripts: entries }) });

  test.each([
    [scripts({ test: 'jest', coverage: 'nyc --reporter=lcov mocha' }), /^npm run coverage$/],
    [scripts({ test: 'jest' }), /^npm run test -- --coverage --coverageReporters=lcovonly/],
    [scripts({ pretest: 'tsc', test: 'nyc --all mocha' }), /npm run pretest && nyc --reporter=lcovonly --all mocha$/],
    [scripts({ test: 'node --test' }), /--experimental-test-coverage --test-reporter=lcov$/],
    [{ ...scripts({ test: 'mocha' }), 'node_modules/.bin/c8': '' }, /c8 --reporter=lcovonly npm run test$/],
    [{ 'tests/test_a.py': '' }, /pytest -q --cov=\. --cov-branch --cov-report=xml/],
    [{ 'go.mod': '' }, /^go test \.\/\.\.\. -coverprofile=/],
  ])('for %j', (files, command) => expect(commandOf(files)).toMatch(command));

  test('a project without one is told what to pass', () => {
    expect(() => commandOf(scripts({ test: 'mocha' }))).toThrow('no coverage script');
  });
});
