import { expect, test } from 'vitest';
import { measure, projectWithTools, runSteps, writing } from '../measure/tools.js';
import { makeProject } from '../support/project.js';

const BIOME = 'node_modules/.bin/biome lint --only=security --only=suspicious/noDebugger --reporter=sarif';
const UNSAFE = 'export const read = (text) => eval(text);\nexport const load = (body) => eval(`(${body})`);';
const SAFE = 'export const read = (text) => JSON.parse(text);\nexport const load = (body) => JSON.parse(body);';
const app = () =>
  projectWithTools(
    {},
    { 'src/read.js': UNSAFE, 'test.js': `import { read } from './src/read.js';\nprocess.exit(read('1') - 1);` },
  );

test("with Biome's SARIF, only the real fix is kept", async () => {
  const project = app();
  const source = (text: string) => writing('src/read.js', text);
  const [first, second] = UNSAFE.split('\n');
  const { code, json, stderr } = await runSteps(
    project,
    'security-hardening',
    [
      source(`${SAFE}\nexport const run = (job) => eval(job.source);`),
      source(`// biome-ignore lint/security/noGlobalEval: fine\n${UNSAFE}`),
      source(`${SAFE.split('\n')[0]}\n${second}`),
      `${source(`${SAFE.split('\n')[0]}\nexport * from '../lib/load.js';`)}\n${writing('lib/load.js', second ?? '')}`,
      writing('biome.json', '{"linter": {"enabled": false}}'),
      source(SAFE),
      source(first ?? ''),
    ],
    '--measure',
    `${BIOME} src`,
    '--guard',
    'node test.js',
  );
  expect(code, stderr).toBe(0);
  expect(project.trail().reasons()).toEqual([
    'new_finding',
    'suppression',
    'improved',
    'finding_hidden',
    'measurer_edited',
    'improved',
  ]);
  expect([json.baseline.high_findings, json.current.high_findings, json.convergence_reason]).toEqual([
    2,
    0,
    'target_reached',
  ]);
});

test('a Biome that read nothing, or could not parse, gives no clean report', async () => {
  const project = app().write({ 'broken/a.js': 'const = ;' });
  await expect(measure(project, 'security-hardening', `${BIOME} missing`)).rejects.toThrow('Biome failed');
  await expect(measure(project, 'security-hardening', `${BIOME} broken`)).rejects.toThrow('reported no finding, but');
});

const OWN_SCANNER = `
  import { readdirSync, readFileSync } from 'node:fs';
  const results = readdirSync('src').filter((name) => name.endsWith('.js')).flatMap((name) =>
    readFileSync('src/' + name, 'utf8').split('\\n').flatMap((line, at) => {
      if (!/eval|^!/.test(line) || line.includes('fine by me')) return [];
      const physicalLocation = { artifactLocation: { uri: 'src/' + name }, region: { startLine: at + 1 } };
      return { ruleId: 'eval', level: 'error', locations: [{ physicalLocation }] };
    }));
  console.log(JSON.stringify({ version: '2.1.0', runs: [{ tool: { driver: { name: 'own' } }, results }] }));`;

test("a scanner's own comment and a rename out of its sight are no gain, but a fix with a comment is", async () => {
  const files = { 'scan.mjs': OWN_SCANNER, 'src/a.js': 'eval(a)\n', 'src/b.js': '!b\n' };
  const project = makeProject(files);
  const steps = [
    writing('src/a.js', 'eval(a) // fine by me'),
    'mv src/b.js src/b.cjs',
    writing('src/a.js', '// Data only.\nJSON.parse(a) // Never code.'),
    `${writing('src/a.js', 'JSON.parse(a)')}\n${writing('src/b.js', 'b')}`,
  ];
  await runSteps(project, 'security-hardening', steps, '--measure', 'node scan.mjs');
  expect(project.trail().reasons()).toEqual(['suppression', 'finding_hidden', 'improved', 'improved']);
});
