import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { walk } from '../../engine/system/files.js';
import { agentDoing } from '../support/project.js';
import { scriptedApi } from '../support/scripted-api.js';
import { bash, call, lines, read, said, settings, shop, times, transcript } from './support.js';

const alone = (project, ...flags) =>
  project.kaizen('run', 'claude-code-usage', '--autonomy', 'autonomous', '--json', ...flags);

test('a supervised run asks before each addition, makes it in place, and leaves the rest alone', async () => {
  const project = shop();
  project.write({ 'src/cart.js': '// Unfinished work.\n' });
  const session = transcript(project.root, [bash('cat src/cart.js'), times(3, () => bash('npm test'))]);
  const written = readFileSync(session, 'utf8');

  expect((await project.kaizen('run', 'claude-code-usage', '--budget', '3')).code).toBe(3);
  expect(project.has('CLAUDE.md')).toBe(false);
  expect((await project.kaizen('approve')).code).toBe(3);
  expect((await project.kaizen('reject')).code).toBe(3);
  const { code, json } = await project.kaizen('approve', '--json');

  expect(code).toBe(0);
  expect(json).toMatchObject({
    iterations_kept: 2,
    branch: null,
    warnings: [],
    baseline: { config_completeness: 0, tool_efficiency: 0.75 },
    current: { config_completeness: 47.0588, tool_efficiency: 0.75 },
  });
  expect(project.read('CLAUDE.md')).not.toContain('## Layout');
  expect(project.git('diff', '--name-only', 'HEAD~2', 'HEAD')).toBe('.claude/settings.json\nCLAUDE.md');
  expect(project.git('status', '--short')).toBe(' M src/cart.js');
  expect(readFileSync(session, 'utf8')).toBe(written);
});

test('a broad grant is refused before it is offered for approval or reaches the disk', async () => {
  const project = shop();
  const agent = agentDoing(
    `mkdir -p .claude; echo '${settings({ allow: ['Bash(npm test)', 'Bash(*)'] })}' > .claude/settings.json`,
  );
  const { code } = await project.kaizen('run', 'claude-code-usage', '--budget', '1', '--agent-command', agent);
  expect(code).toBe(0);
  expect(project.trail().reasons()).toEqual(['unsafe_permission']);
  expect(project.has('.claude')).toBe(false);
});

/** None has the shape of a known key, so no redaction can find it. */
const SECRET = 'tulip-walrus';

function leakySession(project) {
  const long = { output: `${SECRET}\n${lines(600)}` };
  transcript(project.root, [
    said(`My password is ${SECRET}`),
    said(`<command-name>/${SECRET}</command-name>`),
    { type: 'summary', summary: SECRET },
    bash(`echo ${SECRET} > .env.${SECRET}`),
    bash(`cat /keys/${SECRET}.pem`, long),
    times(3, () => bash(`grep -r ${SECRET} .`)),
    times(4, () => bash(`TOKEN=${SECRET} npm test -- ${SECRET}; git ${SECRET}; npm run ${SECRET}; ${SECRET} a`)),
    call('Grep', { pattern: SECRET }),
    call(`mcp__${SECRET}__login`, { key: SECRET }),
    call('Skill', { skill: SECRET }),
    call('Agent', { prompt: SECRET }, { detail: { totalToolUseCount: 1, agentId: SECRET } }),
    read(project.path(`src/${SECRET}.js`), long),
    `{"type":"assistant","tool_use ${SECRET}\n`,
  ]);
}

function recordsOf(project) {
  const { folder } = project.trail();
  return walk(folder, () => false).map((file) => readFileSync(join(folder, file), 'utf8'));
}

test("a transcript's secrets reach neither the trail, the output nor the project", async () => {
  const project = shop();
  leakySession(project);
  const { json, stdout, stderr } = await alone(project);
  const everything = [...recordsOf(project), stdout, stderr, project.git('log', '-p')].join('\n');
  expect(json.iterations_kept).toBe(6);
  expect(everything).toContain('whole reads of large files');
  expect(everything).not.toContain(SECRET);
});

test('the briefs hold the findings and the sources, and none of the secrets', async () => {
  const project = shop();
  leakySession(project);
  const content = '# Shop\n\nA web shop that sells second-hand books.\n';
  const answers = [
    { analysis: 'Scripted.', hypotheses: [] },
    { title: 'Say what it is', rationale: 'Scripted.', edits: [{ path: 'CLAUDE.md', content }] },
    { verdict: 'passed', findings: [] },
  ];
  const { url, requests } = await scriptedApi(() => ({ answer: answers.shift() }));
  project.env = { ANTHROPIC_API_KEY: 'dummy-key-for-tests' };
  const { json } = await alone(project, '--budget', '1', '--agent', 'anthropic', '--base-url', `${url}/v1`);
  expect(json).toMatchObject({ iterations_kept: 1, adversarial_review: 'passed' });
  expect(requests[0].prompt).toMatch(/shell fallbacks/);
  expect(requests[0].prompt).toMatch(/Sessions in this project: 1 file/);
  expect(JSON.stringify(requests.map(({ body }) => body))).not.toContain(SECRET);
});
