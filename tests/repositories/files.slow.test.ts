// Line ends, names and files of every kind.
import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Project, scoreProject, setScore, tempFolder } from '../support/project.js';
import { scriptedApi } from '../support/scripted-api.js';
import { bytesAt, improve, MODES, sh } from './support.js';

const SIZE = { 'bench.sh': 'echo "score=$(cat src/* | wc -c | tr -d " ")"\n', '.gitattributes': '*.sh eol=lf\n' };

function converting(settings, files = {}) {
  const project = scoreProject({}, { ...SIZE, 'src/value': 'one\ntwo\nthree\n', ...files }).commit();
  for (const [name, value] of Object.entries(settings)) project.git('config', name, value);
  sh(project, 'rm src/value && git checkout src/value');
  return project;
}

test.each(MODES)('%s: with autocrlf, the commit has LF and the files CRLF', async (mode) => {
  const project = converting({ 'core.autocrlf': 'true' });
  const summary = await improve(project, ["printf 'one\\r\\ntwo\\r\\n' > src/value"], mode);
  expect([summary.baseline.score, summary.current.score]).toEqual([17, 10]);
  expect((await project.kaizen('merge')).code).toBe(0);
  expect([`${bytesAt(project, 'HEAD:src/value')}`, project.read('src/value')]).toEqual([
    'one\ntwo\n',
    'one\r\ntwo\r\n',
  ]);
  expect(project.git('status', '--porcelain')).toBe('');
});

test.each([
  ['autocrlf', { 'core.autocrlf': 'true', 'core.safecrlf': 'true' }, {}],
  ['eol=crlf', {}, { '.gitattributes': 'src/* text eol=crlf\n' }],
])('with %s, what is measured is what a checkout gives: other line ends are no gain', async (_, settings, files) => {
  const project = converting(settings, files);
  const steps = ["printf 'one\\ntwo\\nthree\\n' > src/value", "printf 'one\\n' > src/value; echo a > src/new"];
  expect((await improve(project, steps)).current.score).toBe(8);
  expect(project.trail().reasons()).toEqual(['no_gain', 'improved']);
  expect((await project.kaizen('verify')).code).toBe(0);
});

test('in place: a file that git has not converted yet is no work of the user', async () => {
  const project = converting({});
  project.git('config', 'core.autocrlf', 'true');
  const { kept } = await improve(project, ['echo one > src/value'], 'in-place');
  expect(kept[0].commit).toBe(project.git('rev-parse', 'HEAD'));
});

const NAMES = [
  '-rf',
  '--all',
  'two words.txt',
  'café.txt',
  'ne\u0301e.txt',
  "it's $x",
  '"q".txt',
  '[id]*.txt',
  ':(top)x',
];

test.each(MODES)('%s: spaces, accents, dashes and signs in names', async (mode) => {
  const paths = [...NAMES, ...NAMES.map((name) => `-d é/${name}`)];
  const files = Object.fromEntries(paths.map((path) => [path, 'old\n']));
  const settings = { mutation_targets: { defaults: ['**'] } };
  const project = scoreProject(settings, files, { name: '-mon projet é' }).commit();
  project.git('checkout', '-b', 'été/fix');
  project.env = { KAIZEN_HOME: tempFolder('home é') };
  const edits = new Project(tempFolder('edits'));
  edits.write(Object.fromEntries([...paths, '-new é'].map((path) => [path, 'new\n'])));
  const start = project.git('rev-parse', 'HEAD');
  const change = (score) => `cp -R ${edits.root}/. . && rm ./-rf && ${setScore(score)}`;
  await improve(project, [change(120), change(80)], mode);
  expect(project.trail().reasons()).toEqual(['regressed', 'improved']);
  expect((await project.kaizen('merge')).code).toBe(0);
  const changed = project.git('diff', '--no-renames', '--name-only', '-z', start, 'HEAD').split('\0').filter(Boolean);
  expect(changed.sort()).toEqual([...paths, '-new é', 'src/value'].sort());
  expect(project.git('status', '--porcelain')).toBe('');
  project.git('apply', '--reverse', '--index', `${project.trail().folder}/iterations/002/diff.patch`);
  expect(project.git('diff', start)).toBe('');
});

const BINARY = Buffer.from(Array.from({ length: 512 }, (_, index) => index % 256));
const LATIN = Buffer.from('caf\xe9 \x80 1\r\n', 'latin1');

test.each(MODES)('%s: binary, executable and non-UTF-8 files are reverted and kept exactly', async (mode) => {
  const files = {
    'src/image': BINARY,
    'src/latin': LATIN,
    'src/tool': 'true\n',
    'src/old': 'true\n',
    'src/plain': 'true\n',
  };
  const project = scoreProject({}, files);
  sh(project, 'chmod +x src/tool src/old && ln -s value src/link');
  const start = project.commit().git('rev-parse', 'HEAD');
  const change = `printf '\\0\\377' >> src/image; printf '\\351' >> src/latin; echo : >> src/tool; rm src/old
    chmod +x src/plain; echo true > src/fresh; chmod +x src/fresh`;
  await improve(project, [`${change}; ${setScore(120)}`], mode);
  expect(project.git('status', '--porcelain')).toBe('');
  expect(statSync(project.path('src/old')).mode & 0o100).toBeTruthy();

  const [{ commit }] = (await improve(project, [`${change}; ${setScore(80)}`], mode)).kept;
  expect(bytesAt(project, `${commit}:src/image`)).toEqual(Buffer.concat([BINARY, Buffer.from([0, 255])]));
  expect(bytesAt(project, `${commit}:src/latin`)).toEqual(Buffer.concat([LATIN, Buffer.from([0xe9])]));
  expect(project.git('diff', '--summary', '--no-renames', start, commit).split('\n')).toEqual([
    ' create mode 100755 src/fresh',
    ' delete mode 100755 src/old',
    ' mode change 100644 => 100755 src/plain',
  ]);
});

test("a scripted model's edits keep each file's encoding, and its backslashes are recorded as /", async () => {
  const wide = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');
  const project = scoreProject({ iteration_budget: 1 }, { 'src/a/latin': LATIN, 'src/a/wide': wide('é 1\r\n') });
  const edits = [
    { path: 'src\\a\\latin', old: '€ 1', new: '€ — 2' },
    { path: '.\\src\\a\\wide', old: 'é 1\n', new: 'é 2\n' },
    { path: './src//value', content: '80\n' },
  ];
  const answers = {
    edits: { title: 'Lower it', rationale: 'Scripted.', edits },
    hypotheses: {
      analysis: 'Scripted.',
      hypotheses: [{ observation: 'a', hypothesis: 'b', prediction: 'c', confidence: 'low' }],
    },
    verdict: { verdict: 'passed', findings: [] },
  };
  const { url } = await scriptedApi(({ body }) => {
    const tools = JSON.stringify(body.tools);
    return { answer: Object.entries(answers).find(([key]) => tools.includes(`"${key}"`))[1] };
  });
  project.env = { ANTHROPIC_API_KEY: 'scripted-key' };
  const { json, stderr } = await project.kaizen('run', 'score', '--agent', 'anthropic', '--base-url', url, '--json');
  expect(json.iterations_kept, stderr).toBe(1);
  expect(bytesAt(project, `${json.branch}:src/a/latin`)).toEqual(Buffer.from('caf\xe9 \x80 \x97 2\r\n', 'latin1'));
  expect(bytesAt(project, `${json.branch}:src/a/wide`)).toEqual(wide('é 2\r\n'));
  const { text, events } = project.trail();
  const [proposal] = events().find(({ type }) => type === 'proposed').candidates;
  expect(proposal.change.map(({ path }) => path).sort()).toEqual(['src/a/latin', 'src/a/wide', 'src/value']);
  for (const record of ['iterations/001/proposal.md', 'iterations/001/diff.patch', 'report.md'])
    expect(text(record)).toContain('src/a/latin');
});
