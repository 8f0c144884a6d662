import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scoreProject } from '../support/project.js';
import { scriptedApi } from '../support/scripted-api.js';
import { claudeIn, gitUrl, scriptedModel, unbuiltClone } from './plugin-support.js';

// An install runs `npm ci`.
const SLOW = 900_000;

async function session() {
  const project = scoreProject();
  const { url, requests } = await scriptedApi(scriptedModel);
  return { project, requests, claude: claudeIn(project, url) };
}

/** No permission is granted beyond what the skills ask for. */
async function expectKeptCommit({ project, requests, claude }, ...flags: string[]) {
  expect(await claude('-p', '/kaizen score --budget 1', ...flags)).toContain('holds 1 commit');
  const { branch, adversarial_review } = project.trail().json('summary.json');
  expect(project.git('log', '--format=%s', `main..${branch}`)).toBe('kaizen(score): iteration 1 — Set the value to 90');
  expect(adversarial_review).toBe('passed');

  const roles = { 'You find out why': 'sonnet', 'You propose one': 'sonnet', 'You are the independent check': 'opus' };
  for (const [opening, model] of Object.entries(roles)) {
    const own = requests.findLast(({ system }) => system.includes(opening));
    expect(own.model).toContain(model);
    const tools = own.tools.filter((tool) => tool !== 'DeferredToolPlaceholder');
    expect(tools.map((tool) => tool.split('__').at(-1)).sort()).toEqual([
      'kaizen_read',
      'kaizen_submit',
      ...(opening === 'You propose one' ? ['kaizen_try'] : []),
    ]);
  }
  const knowing = requests.filter(({ body }) => JSON.stringify(body).includes('Private reasoning'));
  expect(knowing.map(({ system }) => system.includes('You propose one'))).toEqual([true]);

  expect(await claude('-p', '/kaizen-history', ...flags)).toContain('+10.0% score');
  const { file } = JSON.parse(await claude('-p', '/kaizen-history --format html', ...flags));
  expect(readFileSync(file, 'utf8')).toContain('Set the value to 90');
  expect(await claude('-p', '/kaizen-help', ...flags)).toContain('code-refactoring');
}

test.each([
  ['a local clone', async ({ root }) => root],
  ['a git URL', gitUrl],
])(
  'the plugin installs from %s that nobody built, and /kaizen ends with a kept commit',
  async (_from, addressOf) => {
    const [opened, clone] = [await session(), unbuiltClone()];
    const { claude } = opened;
    expect(await claude('plugin', 'validate', clone.root)).toMatch(/Validation passed\s*$/);
    await claude('plugin', 'marketplace', 'add', await addressOf(clone));
    await claude('plugin', 'install', 'kaizen@kaizen');
    await expectKeptCommit(opened);
    expect(clone.git('status', '--porcelain')).toBe('');
  },
  SLOW,
);

test(
  'after kaizen init, the same works without the plugin',
  async () => {
    const opened = await session();
    await opened.project.kaizen('init');
    await expectKeptCommit(opened, '--settings', '{"enabledMcpjsonServers": ["kaizen"]}');
  },
  SLOW,
);
