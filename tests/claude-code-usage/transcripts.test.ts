import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { claudeFolderName } from '../../engine/system/claude-folders.js';
import { History } from '../../profiles/claude-code-usage/transcripts/history.js';
import { tempFolder } from '../support/project.js';
import { bash, call, claudeFolder, measure, read, said, shop, skill, times, transcript } from './support.js';

const ROOT = '/my-code/shop';
const historyOf = (project = ROOT) => new History(project).read();
const countsOf = ({ total }) => ({ calls: total.calls, fallbacks: total.habits.shell_fallbacks.total });

test('with no transcripts the three past KPIs are absent, and a warning says where it looked', async () => {
  const project = shop({ '.claude/skills/one/SKILL.md': skill('one') });
  const { kpis, warnings, findings } = await measure(project);
  expect(kpis).toEqual({ config_completeness: 0 });
  expect(findings).toEqual({});
  expect(warnings).toEqual([expect.stringContaining(claudeFolderName(project.root))]);
  transcript(project.root, [said('Hello')]);
  expect((await measure(project)).kpis).toEqual({ config_completeness: 0 });
});

test('tool_efficiency counts every tool, and search_precision the files opened after a search', async () => {
  const project = shop();
  transcript(project.root, [
    read('README.md'),
    bash('grep -rn cart src'),
    bash('rg stock src'),
    bash("find src -name '*.js'"),
    bash('cat src/cart.js'),
    call('Edit', { file_path: project.path('src/cart.js') }),
    read('src/stock.js'),
    bash('npm test | tail'),
    call('mcp__db__query', {}),
    call('WebFetch', {}),
  ]);
  expect((await measure(project)).kpis).toMatchObject({ tool_efficiency: 0.9, search_precision: 1.5 });
});

test('a shell search is a fallback only in a transcript that uses Grep or Glob, before or after it', async () => {
  transcript(ROOT, [bash('grep -r a src'), bash('find . -name a')], { name: 'without' });
  expect(countsOf(await historyOf())).toEqual({ calls: 2, fallbacks: 0 });
  transcript(ROOT, [bash('grep -r a src'), call('Glob', { pattern: '*' }), bash('rg a')], { name: 'with' });
  expect(countsOf(await historyOf())).toEqual({ calls: 5, fallbacks: 2 });
});

test('a call counts once, however many records and files repeat it', async () => {
  const [first, second] = [bash('cat a'), read('b')];
  second[0].message.id = first[0].message.id;
  const unreal = bash('cat never')[0];
  transcript(ROOT, [
    first,
    second,
    first,
    { type: 'progress', data: { message: first[0] } },
    { type: 'api-request-blob', message: unreal.message },
    said(JSON.stringify(unreal)),
  ]);
  transcript(ROOT, [first, second, read('c')], { name: 'resumed' });
  expect(countsOf(await historyOf())).toEqual({ calls: 3, fallbacks: 1 });
});

test("subagents' files count, flat or nested", async () => {
  transcript(ROOT, [bash('cat a')], { name: 'agent-flat' });
  transcript(ROOT, [read('a'), read('b')], { name: 'session/subagents/agent-nested' });
  expect(countsOf(await historyOf())).toEqual({ calls: 3, fallbacks: 1 });
});

test('empty files, cut-off lines, huge lines and fields of the wrong type lose no other call', async () => {
  const project = shop();
  const cutOff = JSON.stringify(bash('cat lost')[0]).slice(0, -20);
  transcript(project.root, [], { name: 'empty' });
  transcript(project.root, [
    `\uFEFF${JSON.stringify(read('a')[0])}\r\n\nnull\n[1]\n\0\0\n${cutOff}\n`,
    { type: 'assistant', message: { content: [null, 'tool_use', 7] } },
    call('Bash', { command: ['cat'] }),
    call('Read', null),
    bash(`cat > big.txt <<'EOF'\n${'é'.repeat(1_500_000)}\nEOF`),
    said('x'.repeat(20_000_000)),
    bash('cat a'),
    cutOff,
  ]);
  const { kpis, tool_calls, warnings } = await measure(project);
  expect([tool_calls, kpis.tool_efficiency]).toEqual([5, 0.6]);
  expect(warnings).toEqual(['Skipped 1 damaged line in the transcripts.']);
});

test('a session belongs to the project by where it ran, not by the name of its folder', async () => {
  transcript(
    ROOT,
    times(1, () => read('a')),
  );
  transcript(
    `${ROOT}/web`,
    times(2, () => read('a')),
  );
  transcript(
    `${ROOT}-old`,
    times(4, () => read('a')),
  );
  transcript(
    '/my/code/shop',
    times(8, () => read('a')),
    { name: 'same-folder' },
  );
  expect((await historyOf()).total.calls).toBe(3);
});

test("a long project's folder is found whatever its hash", async () => {
  const [long, other] = ['a', 'b'].map((end) => `/${'deep/'.repeat(50)}${end}`);
  transcript(long, [read('a')], { folder: `${claudeFolderName(long).slice(0, 200)}-zzz` });
  transcript(other, [read('a'), read('b')]);
  expect((await historyOf(long)).total.calls).toBe(1);
});

test('CLAUDE_CONFIG_DIR moves the transcripts', async () => {
  transcript(ROOT, [read('a')]);
  const elsewhere = join(tempFolder(), 'config');
  renameSync(claudeFolder().root, elsewhere);
  expect((await historyOf()).total.calls).toBe(0);
  vi.stubEnv('CLAUDE_CONFIG_DIR', elsewhere);
  expect((await historyOf()).total.calls).toBe(1);
});

test('a transcript that is read while it grows, cut anywhere, counts as it does when read whole', async () => {
  const path = transcript(
    ROOT,
    times(3, () => [...bash('cat é'), ...bash('rg a'), ...call('Grep', { pattern: 'a' })]),
  );
  const whole = readFileSync(path);
  await fc.assert(
    fc.asyncProperty(fc.array(fc.nat(whole.length), { maxLength: 5 }), async (cuts) => {
      const history = new History(ROOT);
      for (const end of [...cuts.sort((a, b) => a - b), whole.length]) {
        writeFileSync(path, whole.subarray(0, end));
        await history.read();
      }
      expect({ ...countsOf(history), damaged: history.damagedLines }).toEqual({ calls: 9, fallbacks: 6, damaged: 0 });
    }),
    { seed: 6, numRuns: 60 },
  );
});

test('a transcript that Claude Code has cleaned up stops counting', async () => {
  const old = transcript(ROOT, [bash('cat a')], { name: 'old' });
  transcript(ROOT, [read('a')]);
  const history = await historyOf();
  rmSync(old);
  expect(countsOf(await history.read())).toEqual({ calls: 1, fallbacks: 0 });
});

test("skill_utilization covers the project's, the user's and enabled plugins' current skills", async () => {
  const project = shop({ '.claude/skills/called/SKILL.md': skill('called'), '.claude/skills/notes.txt': '' });
  claudeFolder().write({
    'skills/typed/SKILL.md': skill('typed'),
    'skills/idle/SKILL.md': skill('idle'),
    'settings.json': JSON.stringify({ enabledPlugins: { 'on@market': true, 'off@market': false } }),
    'plugins/cache/market/on/1.9.0/skills/removed/SKILL.md': skill('removed'),
    'plugins/cache/market/on/1.10.0/skills/review/SKILL.md': skill('review'),
    'plugins/cache/market/off/1.0.0/skills/disabled/SKILL.md': skill('disabled'),
  });
  transcript(project.root, [
    call('Skill', { skill: 'called' }),
    call('Skill', { skill: 'on:review' }),
    said('<command-message>typed</command-message>\n<command-name>/typed</command-name>'),
    said('<command-name>/clear</command-name>'),
    said('What does <command-name>/idle</command-name> mean?'),
  ]);
  const { kpis, findings } = await measure(project);
  expect(kpis.skill_utilization).toBe(0.75);
  expect(findings.dormant_skills).toEqual({ count: 1, examples: ['idle'] });
});
