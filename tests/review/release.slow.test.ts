import { expect, test } from 'vitest';
import { agentDoing, scoreProject, setScore } from '../support/project.js';

test('a person who releases the run at a trade-off still judges the next one', async () => {
  const project = scoreProject(
    {
      kpis: [
        { name: 'score', direction: 'minimize' },
        { name: 'size', direction: 'minimize' },
      ],
      autonomy: 'supervised',
    },
    { 'bench.sh': 'echo "score=$(cat src/value)"; echo "size=$(ls src | wc -l)"\n' },
  );
  const agent = agentDoing(`${setScore(80)}; touch src/a`, `${setScore(60)}; touch src/b`);
  await project.kaizen('run', 'score', '--budget', '2', '--agent-command', agent);
  await project.kaizen('approve');
  const { json } = await project.kaizen('approve', '--release', '--json');
  expect(json).toMatchObject({ iterations_kept: 1, waiting_for: { kind: 'judge_tradeoff' } });
});
