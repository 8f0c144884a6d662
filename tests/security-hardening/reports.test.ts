import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fileFinder } from '../../engine/measure/report-paths.js';
import { difference, findingsVeto } from '../../profiles/findings/compare.js';
import { findScanner } from '../../profiles/security-hardening/index.js';
import { readSarif } from '../../profiles/security-hardening/sarif.js';
import { silencing } from '../../profiles/security-hardening/silencing.js';
import { change, measure } from '../measure/tools.js';
import { makeProject } from '../support/project.js';

const at = (uri: string, startLine = 1) => [{ physicalLocation: { artifactLocation: { uri }, region: { startLine } } }];
const sarif = (results: object[] | undefined, run = {}, rules: object[] = []) =>
  JSON.stringify({ version: '2.1.0', runs: [{ tool: { driver: { name: 'scan', rules } }, results, ...run }] });
const FILES = { 'src/a b.js': 'one\ntwo\n', 'test/a.js': '', 'old.sarif': sarif([]) };
const given = (report: string, command = 'cat given') =>
  measure(makeProject({ ...FILES, given: report }, { git: false }), 'security-hardening', command);

describe('SARIF', () => {
  test('severity comes from the score, then the level, then the rule', async () => {
    const rules = [
      { id: 'sql', properties: { 'security-severity': '9.8' } },
      { id: 'style', defaultConfiguration: { level: 'note' } },
    ];
    const results = [
      { ruleId: 'style' },
      { ruleIndex: 0, level: 'note', message: { text: 'Injection' }, locations: at('src/a%20b.js', 2) },
      { ruleId: 'x', level: 'error' },
      { ruleId: 'y' },
      { ruleId: 'y', kind: 'pass' },
      { ruleId: 'y', suppressions: [{ kind: 'inSource' }] },
      { ruleId: 'y', locations: at('test/a.js') },
    ];
    const { kpis, hot_spots, warnings } = await given(sarif(results, {}, rules), 'cat given; exit 1');
    expect(kpis).toEqual({
      critical_findings: 1,
      high_findings: 1,
      medium_findings: 1,
      low_findings: 1,
      total_findings: 4,
    });
    expect(hot_spots[0]).toMatchObject({ file: 'src/a b.js', line: 2, note: 'sql: Injection' });
    expect(warnings.join()).toContain('Not counted: 1 finding');
  });

  test('a report that is both written and printed counts once, and a clean one is zero', async () => {
    expect((await given(sarif([{ ruleId: 'x' }]), 'tee new.sarif < given')).kpis.total_findings).toBe(1);
    expect((await given(sarif([]))).kpis.total_findings).toBe(0);
    expect((await given(sarif([], { artifacts: [] }))).kpis.total_findings).toBe(0);
  });

  test('a list of only the files that results cite is no list of what was scanned', () => {
    const sources = { find: fileFinder({ root: '/project', all: ['a.js', 'b.js', 'c.js'] }), linesOf: () => [] };
    const results = [
      { locations: at('a.js'), codeFlows: [{ threadFlows: [{ locations: [{ location: at('b.js')[0] }] }] }] },
    ];
    const scanned = (...uris: string[]) =>
      readSarif(JSON.parse(sarif(results, { artifacts: uris.map((uri) => ({ location: { uri } })) })), sources)[0]
        .scanned;
    expect(scanned('a.js', 'b.js')).toEqual([]);
    expect(scanned('a.js', 'b.js', 'c.js')).toEqual(['a.js', 'b.js', 'c.js']);
  });

  test.each([
    [sarif([]), 'cat given; exit 2', 'reported no finding, but'],
    [sarif([]), 'no-such-scanner', 'exit code 127'],
    [sarif([]), 'true', 'gave no report'],
    [sarif([]), ': > new.sarif', 'is empty'],
    [sarif([]), 'cat given; echo "Ran 12 rules on 0 files" >&2', 'scanned nothing'],
    [sarif([{ ruleId: 'x' }]), 'cat given; kill -9 $$', 'exit code 137'],
    [sarif([]).slice(0, -4), 'cat given', 'cut off'],
    [sarif([{ level: 'grave' }]), 'cat given', 'must be error, warning'],
    [sarif(undefined), 'cat given', 'did not scan'],
    [sarif([], { invocations: [{ executionSuccessful: false }] }), 'cat given', 'did not finish'],
    [sarif([{ ruleId: 'fs/cantRead' }]), 'cat given', 'scan failed'],
    ['{"version": "2.1.0", "runs": []}', 'cat given', 'holds no run'],
  ])('a failed scan is not clean: %s, %s', (report, command, why) =>
    expect(given(report, command)).rejects.toThrow(why),
  );
});

describe('comparing scans', () => {
  const finding = (rule: string, code: string, file = 'a.js', line = 1) =>
    ({ rule, code, file, line, severity: 'high', message: '', suppressed: false }) as const;
  const scan = (findings, more = {}) => ({ findings, scanned: [], errors: [], warnings: [], exitCode: 1, ...more });
  const [first, second] = [finding('eval', 'eval(request.body)'), finding('eval', 'run(eval(input))')];

  test('findings that only moved or were reordered are never new', () => {
    const any = fc.tuple(
      fc.constantFrom('a', 'b'),
      fc.constantFrom('f(x)', 'g(y)', ''),
      fc.constantFrom('a.js', 'b.js'),
    );
    const scans = fc.array(any).chain((all) => fc.tuple(fc.constant(all), fc.shuffledSubarray(all)));
    const property = fc.property(scans, ([all, left]) => {
      const { added, gone } = difference(
        all.map((each) => finding(...each)),
        left.map((each) => finding(...each, 9)),
      );
      expect([added.length, gone.length]).toEqual([0, all.length - left.length]);
    });
    fc.assert(property, { seed: 6 });
  });

  test.each([
    ['new_finding', scan([finding('eval', 'eval(other.thing)')]), []],
    ['suppression', scan([{ ...first, suppressed: true }]), []],
    ['finding_hidden', scan([second]), [change('a.txt', null, 'eval( request.body )')]],
    ['finding_hidden', scan([second], { warnings: ['cannot parse a.js'] }), []],
    ['finding_hidden', scan([second], { exitCode: 2 }), []],
    [undefined, scan([second]), [change('a.js', 'eval(request.body)', 'JSON.parse(request.body)')]],
  ])('fewer findings give %s', (code, after, changes) => {
    expect(findingsVeto(scan([first, second]), after, changes)?.code).toBe(code);
  });

  test.each([
    change('a.py', 'run(x)', 'run(x)  # nosec'),
    change('a.py', 'safe()  # nosec\nrun(x)', 'safe()\nrun(x)  # nosec'),
    change('main.tf', '', '#tfsec:ignore:aws-s3'),
    change('.semgrepignore', null, 'src'),
    change('rules/sql.yml', 'a', 'b'),
    change('pyproject.toml', '[tool.bandit]\nskips = []', '[tool.bandit]\nskips = ["B602"]'),
  ])('$path silences the scanner', (edit) =>
    expect(silencing([edit], 'scan --config rules')?.code).toBe('suppression'),
  );

  test('an old directive, and other settings, may stay', () => {
    const edits = [
      change('a.py', 'a()  # nosec\nb()', 'a()  # nosec\nc()'),
      change('pyproject.toml', 'a = 1', 'a = 2'),
    ];
    expect(silencing(edits, 'scan')).toBeUndefined();
  });
});

test("the scanner is the project's script, or else npm audit", () => {
  const scannerOf = (files) => findScanner(makeProject(files, { git: false }).root);
  expect(scannerOf({ 'package.json': '{"scripts": {"sast": "scan --sarif"}}', 'package-lock.json': '' })).toBe(
    'npm run sast',
  );
  expect(scannerOf({ 'package-lock.json': '' })).toBe('npm audit --json');
  expect(() => scannerOf({})).toThrow('no script that writes SARIF');
});
