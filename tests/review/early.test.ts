// The reviewer's replies are scripted.
import { expect, test } from 'vitest';
import { APIS, flagged, notesProject, PASSED, resolving, runWith } from '../models/model.js';

const finding = (severity, text, iterations?) => ({ severity, text, iterations });

test('a large gain is reviewed before it is kept, the proposer hears of it, and a late flag names its commits', async () => {
  const proposals = [resolving(1, 2, 3, 4, 5, 6), resolving(1), resolving(2, 3, 4, 5, 6), resolving(7)];
  const remark = { answer: { verdict: 'passed', findings: [finding('medium', 'Note 4 is only half done.')] } };
  const { code, model, trail, summary, stdout } = await runWith(
    APIS.anthropic,
    notesProject({ iteration_budget: 4, guards: ['true'] }),
    {
      propose: ({ iteration }) => proposals[iteration - 1],
      review_change: ({ attempt }) => [flagged('The notes were only renamed.'), remark][attempt] ?? PASSED,
      review_run: () => ({ answer: { verdict: 'flagged', findings: [finding('critical', 'Note 7 is lost.', [4])] } }),
    },
  );
  expect(trail.reasons()).toEqual(['review_flagged', 'improved', 'improved', 'improved']);
  const [first, ...later] = model.of('review_change').map(({ prompt }) => prompt);
  expect(later).toHaveLength(1);
  expect(first).toMatch(/todos gained 67%[\s\S]*\+done 6/);
  expect(first).not.toMatch(/PRIVATE|Resolve 1/);
  const briefs = model.of('propose').map(({ prompt }) => prompt);
  expect(briefs[1]).toContain('The notes were only renamed.');
  expect(briefs[3]).toContain('Note 4 is only half done.');

  expect(code).toBe(4);
  expect(summary.kept.map(({ iteration, flagged }) => [iteration, flagged])).toEqual([
    [2, undefined],
    [3, undefined],
    [4, true],
  ]);
  expect(stdout).toMatch(/Read +Iteration 4: The review flagged it.*\n +Iteration 3: The reviewer: Note 4/);
  expect(stdout).toContain('--pick 2,3');
  expect(trail.text('report.md')).toMatch(/## What to read first\n\n- Iteration 4.*\n- Iteration 3.*\n\n/);
});
