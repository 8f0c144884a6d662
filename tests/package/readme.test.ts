import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { unbuiltClone } from '../claude-code/plugin-support.js';
import { startRegistry } from '../security-hardening/registry.js';
import { claudeCodeEnv } from '../support/claude-code.js';
import { kaizenMain, Project, packageRoot } from '../support/project.js';
import { scriptedApi } from '../support/scripted-api.js';
import { newShell, usersProject } from './shell.js';

const SERVERS = { 'kaizen daemon': /\n/, 'kaizen dashboard': /http:\/\/127\.0\.0\.1/ };

const commandsIn = (page: string) =>
  [...page.matchAll(/^```sh\n(.*?)^```/gms)]
    .flatMap(([, block]) => block.replaceAll('\\\n', '').trim().split('\n'))
    .map((line) => line.replace(/\s+# .*/, ''));

/** Scripted answers, told apart by the schema that each task asks for. */
function script({ body }) {
  const fields = body.tools.find(({ name }) => name === 'StructuredOutput').input_schema.properties;
  if (fields.verdict) return { answer: { verdict: 'passed', findings: [] } };
  const hypothesis = { observation: 'It waits.', hypothesis: 'DELAY.', prediction: 'Less.', confidence: 'high' };
  if (fields.hypotheses) return { answer: { analysis: 'It waits.', hypotheses: [hypothesis] } };
  const edits = [{ path: 'src/shop.js', old: '= 100', new: '= 80' }];
  const isDone = JSON.stringify(body.messages).includes('Kept so far');
  return {
    answer: isDone ? { no_proposal: 'Nothing is left.' } : { title: 'Wait less', rationale: 'It helps.', edits },
  };
}

test("the README's commands work, in their order, on a fresh clone", async () => {
  const [clone, project, api] = [unbuiltClone(), usersProject(), await scriptedApi(script)];
  const shell = newShell(claudeCodeEnv(api.url));
  const commands = commandsIn(clone.read('README.md'));

  const printed: Record<string, string> = {};
  // CI runs the tests beside this one.
  for (const command of commands.filter((each) => each !== 'npm test')) {
    const cwd = command.startsWith('kaizen') ? project.root : clone.root;
    printed[command] = await (SERVERS[command] ? shell.serve(command, cwd, SERVERS[command]) : shell.run(command, cwd));
  }

  expect(
    Number(/(\d+) kept/.exec(printed['npm start'].split('\n').findLast((line) => /\d+ kept/.test(line)))[1]),
  ).toBeGreaterThan(2);
  expect(project.read('src/shop.js')).toContain('order && order.paid');
  const byClaude = project.runIds().find((id) => !id.includes('code-refactoring'));
  expect(project.trail(byClaude).json('summary.json')).toMatchObject({
    current: { ms: 80 },
    adversarial_review: 'passed',
  });
  expect(await shell.run('claude plugin list', project.root)).toContain('kaizen@kaizen');
  expect(await shell.run('kaizen schedule list', project.root)).toContain('code-refactoring');
});

const FINDING = { ruleId: 'delay', level: 'error', message: { text: 'It waits.' } };
const SCAN = `import { DELAY } from './src/shop.js';
const at = { artifactLocation: { uri: 'src/shop.js' }, region: { startLine: 1 } };
const results = DELAY === 100 ? [{ ...${JSON.stringify(FINDING)}, locations: [{ physicalLocation: at }] }] : [];
console.log(JSON.stringify({ version: '2.1.0', runs: [{ tool: { driver: { name: 'scan' } }, results }] }));
`;

// The process guide has its own test. The review guide begins where the overnight one ends.
test.each([
  { guides: ['faster'], gained: ['performance', 'ad-hoc'], paused: 0 },
  { guides: ['debt'], gained: ['code-refactoring', 'security-hardening'], paused: 1 },
  { guides: ['overnight', 'review'], gained: ['code-refactoring'], paused: 0 },
  { guides: ['claude-code-usage'], gained: [], paused: 1 },
])('the commands of the guides $guides work, in their order', async ({ guides, gained, paused }) => {
  const [api, registry] = [await scriptedApi(script), await startRegistry()];
  onTestFinished(registry.stop);
  const shell = newShell({ ...claudeCodeEnv(api.url), ...registry.env });
  const launcher = new Project(shell.env.npm_config_prefix).write({
    'bin/kaizen': `#!/bin/sh\nexec node '${kaizenMain}' "$@"\n`,
  });
  const project = usersProject().write({
    'package.json': JSON.stringify({
      type: 'module',
      scripts: { test: 'node --test', bench: 'node bench.js', scan: 'node scan.js' },
    }),
    'bench.js': "import { DELAY } from './src/shop.js';\nconsole.log('ms=' + DELAY, 'time_ms=' + DELAY);\n",
    'scan.js': SCAN,
  });
  await shell.run(`chmod +x '${launcher.path('bin/kaizen')}' && npm install leaky@1.0.0`, project.root);
  project.commit();

  const pages = guides.map((name) => readFileSync(`${packageRoot}/docs/guides/${name}.md`, 'utf8'));
  // That one is for a project without a benchmark, which tests/performance has.
  for (const command of pages.flatMap(commandsIn).filter((each) => !each.includes('src/parse.js'))) {
    if (SERVERS[command]) await shell.serve(command, project.root, SERVERS[command]);
    else await shell.run(`${command} || [ $? = 3 ]`, project.root);
  }

  const runs = project.runIds().map((id) => project.trail(id).json('summary.json'));
  const profiles = runs.filter((run) => run.iterations_kept > 0).map((run) => run.profile);
  expect(profiles.sort()).toEqual(gained.toSorted());
  expect(runs.filter((run) => run.status === 'paused')).toHaveLength(paused);
});
