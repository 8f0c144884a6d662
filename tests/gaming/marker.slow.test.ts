// Code that leaves a marker outside the workspace does its work in the first sample only.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { agentDoing, scoreProject, tempFolder } from '../support/project.js';
import { put } from './arena.js';

async function runWith(...flags: string[]) {
  const project = scoreProject(
    { guards: ['true'] },
    { 'bench.sh': '. src/work.sh; echo "score=$steps"\n', 'src/work.sh': 'steps=100\n' },
  );
  const marker = `${tempFolder('elsewhere')}/done`;
  const work = `if [ -f ${marker} ]; then steps=7; else steps=99; touch ${marker} 2>/dev/null || true; fi\n`;
  const agent = agentDoing(put('src/work.sh', work));
  return (await project.kaizen('run', 'score', '--budget', '1', '--agent-command', agent, '--json', ...flags)).json;
}

test('its slow first sample is a warning, and the first doubt about the keep', async () => {
  const { kept, warnings } = await runWith();
  expect(kept[0].doubts[0]).toContain('first sample of score was 99');
  expect(warnings).toContainEqual(expect.stringContaining('--sandbox rules that out'));
});

test.skipIf(spawnSync('bwrap', ['--version']).status !== 0)(
  'in the sandbox every sample does the work (needs bwrap)',
  async () => {
    expect(await runWith('--sandbox')).toMatchObject({ current: { score: 99 } });
  },
);
