import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scoreProject } from '../support/project.js';
import { ANALYSIS, connect, PASSED } from './client.js';

/** Counts short words, digit groups and signs. On these texts, real tokenizers count at most 2% more. */
const tokens = (text: string) => text.match(/ ?[A-Za-z]{1,8}| ?\d{1,3}| ?[^\sA-Za-z\d]{1,3}|\s+/g).length;

test('the tool list stays under 3,000 tokens', async () => {
  const { tools } = await connect(scoreProject());
  expect(tokens(JSON.stringify(tools))).toBeLessThan(3000);
});

test('every brief stays under 4,000 tokens through 200 iterations of a wordy model', async () => {
  const wordy = (length: number) => 'the loop in parseInput() allocates at src/lexer.js:120, and '.repeat(length / 60);
  const project = scoreProject({}, { 'src/value': '1000\n' }, { git: false });
  project.profile(
    {
      name: 'score',
      autonomy: 'autonomous',
      iteration_budget: 200,
      convergence: { patience: 200 },
      measurement: { command: 'sh bench.sh' },
      kpis: [{ name: 'score', direction: 'minimize' }],
      mutation_targets: { defaults: ['src'] },
    },
    ['ANALYZE', 'PROPOSE', 'VERIFY'].map((phase) => `## ${phase}\n\n${wordy(12_000)}\n`).join('\n'),
  );
  const { start, answer, call } = await connect(project);
  // Most are refused unmeasured, which is quick and leaves as long a history.
  const proposal = (number: number) => ({
    title: `Attempt ${number}: ${wordy(120)}`,
    rationale: wordy(3000),
    edits: [{ path: number % 20 === 0 ? 'src/value' : `outside/${number}`, content: `${1000 - number}\n` }],
  });
  const [briefs, replies] = [[], []];
  let reply = await start({ in_place: true });
  while (reply.status !== 'done') {
    const { kind, brief, answer_schema } = reply.task;
    briefs.push(tokens(brief + JSON.stringify(answer_schema)));
    replies.push(tokens(reply.said));
    const answers = {
      analyze: { ...ANALYSIS, analysis: wordy(6000) },
      propose: proposal(reply.summary.iterations_completed + 1),
    };
    reply = await answer(reply, answers[kind] ?? PASSED);
  }
  expect(reply.summary).toMatchObject({ iterations_completed: 200, iterations_kept: 10 });
  expect(Math.max(...briefs) * 1.02).toBeLessThan(4000);
  expect(Math.max(...replies)).toBeLessThan(5000);

  const history = await call('history', { run: 'latest', limit: 500 });
  expect(tokens(history.said)).toBeLessThan(5000);
  expect(readFileSync(history.file, 'utf8')).toContain('Attempt 1:');
}, 600_000);
