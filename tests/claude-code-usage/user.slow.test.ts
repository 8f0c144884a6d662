// Runs with --user, which read the transcripts of every project.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Project } from '../support/project.js';
import { bash, claudeFolder, read, shop, times, transcript } from './support.js';

test("--user reads every project's transcripts, and keeps the trail under KAIZEN_HOME", async () => {
  const project = shop();
  transcript(project.root, [read('a')]);
  transcript('/another/project', [bash('cat plans/merger.txt')]);
  const measured = async (...flags) => (await project.kaizen('measure', 'claude-code-usage', '--json', ...flags)).json;
  expect((await measured()).kpis.tool_efficiency).toBe(1);
  const everywhere = await measured('--user');
  expect(everywhere.kpis.tool_efficiency).toBe(0.5);
  expect(JSON.stringify(everywhere)).not.toContain('merger');

  expect((await project.kaizen('run', 'claude-code-usage', '--user', '--budget', '1')).code).toBe(3);
  const { json } = await project.kaizen('approve', '--json');
  expect(json).toMatchObject({ iterations_kept: 1, current: { tool_efficiency: 0.5 } });
  const runs = join(process.env.KAIZEN_HOME, 'runs');
  expect(readdirSync(runs)).toContain(json.run_id);
  expect(readFileSync(join(runs, json.run_id, 'events.jsonl'), 'utf8')).toContain('Sessions in this project: 2 files');
  expect([project.runIds(), project.has('CLAUDE.md')]).toEqual([[], true]);
});

test("in the home folder it adds to the user's own CLAUDE.md, and describes no project", async () => {
  const home = new Project(process.env.HOME).write({ 'taxes/2026.txt': 'Private.\n' });
  transcript('/another/project', [bash('cat a'), times(3, () => bash('git status'))]);
  const { json } = await home.kaizen('run', 'claude-code-usage', '--autonomy', 'autonomous', '--json', '--user');
  expect(json.baseline.tool_efficiency).toBe(0.75);
  expect(home.has('CLAUDE.md')).toBe(false);
  expect(claudeFolder().read('CLAUDE.md')).toMatch(/^# Instructions\n\n## Tool conventions\n\n[^\n]+\n$/);
  expect(JSON.parse(claudeFolder().read('settings.json')).permissions.allow).toEqual(['Bash(git status)']);
});
