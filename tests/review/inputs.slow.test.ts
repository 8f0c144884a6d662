// The reviewer's replies are scripted.
import { expect, test } from 'vitest';
import { APIS, notesProject, runWith } from '../models/model.js';

test("a reviewer's input shows what no recorded call could, and the proposer gets to mend it", async () => {
  const project = notesProject({ behaviour: 'same', guards: ['true'] })
    .write({
      'src/pad.js': "// TODO\nexports.pad = (text) => (text === '' ? '-' : text);\n",
      'count.sh': 'echo "todos=$(cat src/* | grep -c TODO)"\n',
    })
    .commit();
  const edits = [{ path: 'src/pad.js', content: 'exports.pad = (text) => text;\n' }];
  const inputs = [{ file: 'src/pad.js', function: 'pad', arguments: [''] }];
  const { model, trail } = await runWith(APIS.anthropic, project, {
    propose: ({ attempt }) => ({
      answer: attempt === 0 ? { title: 'Drop a case', rationale: '', edits } : { no_proposal: 'It was needed.' },
    }),
    review_change: () => ({ answer: { verdict: 'passed', findings: [], inputs } }),
  });
  expect(model.of('review_change')[0].prompt).toContain('Its behaviour is unchecked');
  expect(trail.decision(1)).toMatchObject({ reason: 'behaviour_differs', behaviour: { verdict: 'differs' } });
  expect(model.of('propose')[1].prompt).toMatch(/pad\(""\)\nThe old code returns "-"/);
  expect(trail.text('report.md')).not.toContain('pad(""');
});
