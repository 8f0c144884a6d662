import { expect, test } from 'vitest';
import { unbuiltClone } from '../claude-code/plugin-support.js';
import { claudeCodeEnv } from '../support/claude-code.js';
import { scriptedApi } from '../support/scripted-api.js';
import { newShell, usersProject } from './shell.js';

const SERVERS = { 'kaizen daemon': /\n/, 'kaizen dashboard': /http:\/\/127\.0\.0\.1/ };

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
  const commands = [...clone.read('README.md').matchAll(/^```sh\n(.*?)^```/gms)]
    .flatMap(([, block]) => block.trim().split('\n'))
    .map((line) => line.replace(/\s+# .*/, ''));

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
