import { expect, test } from 'vitest';
import { runSteps, writing } from '../measure/tools.js';
import { makeProject } from '../support/project.js';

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
