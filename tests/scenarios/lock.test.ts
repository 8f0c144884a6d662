import { expect, test } from 'vitest';
import { agentDoing, scoreProject, setScore } from '../support/project.js';

test("a run's locks do not break a test runner that visits every file, and leave nothing behind", async () => {
  const project = scoreProject({ guards: ['node --test'] }, { 'a.test.js': '' });
  const flags = ['--in-place', '--budget', '1', '--agent-command', agentDoing(setScore(90)), '--json'];
  const { json, stderr } = await project.kaizen('run', 'score', ...flags);
  expect(json.iterations_kept, stderr).toBe(1);
  expect(project.git('ls-files', '--others', '.kaizen/runs')).not.toMatch(/\d:\d/);
});
