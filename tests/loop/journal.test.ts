import { writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { agentDoing, scoreProject, setScore } from '../support/project.js';

const project = scoreProject({ autonomy: 'hybrid(2)', guards: [{ name: 'tests', command: 'true' }] });

beforeAll(async () => {
  const agent = agentDoing(setScore(90), `${setScore(80)}; echo '{' > src/a.json`, setScore(70));
  const { code, stderr } = await project.kaizen('run', 'score', '--agent-command', agent);
  expect(code, stderr).toBe(3);
});

test('the journal names no folder of the project, the run or kaizen', () => {
  const journal = project.trail().text('events.jsonl');
  expect(project.trail().events().at(-1)).toMatchObject({ format_version: 2, type: 'asked' });
  for (const folder of [project.root, process.env.KAIZEN_HOME, process.cwd(), '/kaizen-0/'])
    expect(journal).not.toContain(folder);
});

test('a decision lists each check with its result, up to the first veto', () => {
  const [kept, vetoed] = [1, 2].map((number) => project.trail().decision(number).checks);
  expect(kept).toEqual(
    expect.arrayContaining([
      { name: 'scope', result: 'pass' },
      { name: 'guards', result: 'pass' },
      { name: 'holdout', result: 'unchecked', reason: 'the profile has no holdout' },
    ]),
  );
  expect(vetoed.at(-1)).toEqual({ name: 'syntax', result: 'veto', reason: expect.stringContaining('src/a.json') });
});

test('verify repeats the recorded checks, and fails one that no longer passes', async () => {
  const others = async () => {
    const { json } = await project.kaizen('verify', '--json');
    return json.claims.find(({ claim }) => claim.endsWith('the other checks pass'));
  };
  expect(await others()).toMatchObject({ holds: true, detail: expect.stringContaining('scope, measurer_files') });
  const leaky = scoreProject();
  const agent = agentDoing(`${setScore(90)}; echo sk-test-0123456789abcdef > src/note`);
  await leaky.kaizen('run', 'score', '--agent-command', agent, '--budget', '1');
  // What the kept change wrote is now one of the user's keys.
  leaky.env = { OPENAI_API_KEY: 'sk-test-0123456789abcdef' };
  const { code, stdout } = await leaky.kaizen('verify');
  expect([code, stdout]).toEqual([
    1,
    expect.stringContaining('the other checks pass: src/note would hold one of your API keys'),
  ]);
});

test('a line that does not fit its schema is named, with the field', async () => {
  const path = `${project.trail().folder}/events.jsonl`;
  writeFileSync(path, project.trail().text('events.jsonl').replace('"first":false', '"first":"no"'));
  const { code, stderr } = await project.kaizen('resume');
  expect([code, stderr]).toEqual([1, expect.stringMatching(/line \d+ is not an event \(guards\.first: /)]);
});
