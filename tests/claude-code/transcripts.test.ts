// The real Claude Code writes these transcripts. The calls in them come from the script, not from a model.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { claudeFolderName } from '../../engine/system/claude-folders.js';
import { claudeCodeEnv, claudeProgram } from '../support/claude-code.js';
import { makeProject } from '../support/project.js';
import { scriptedApi } from '../support/scripted-api.js';

const SECRET = 'correct-horse-battery';
const bash = (command) => ({ tool: 'Bash', input: { command } });
const lines = (count) => Array.from({ length: count }, (_, index) => `line ${index}\n`).join('');
const skill = (name) => `---\nname: ${name}\ndescription: The ${name} skill\n---\nFollow the ${name} steps.\n`;

/** `session` runs one headless session that makes these calls, and gives its id. */
async function setUp(name = 'project') {
  const project = makeProject(
    {
      'src/a.txt': 'alpha\n',
      'src/large.txt': lines(600),
      'src/medium.txt': lines(40),
      ...Object.fromEntries(
        ['called', 'typed', 'dormant'].map((each) => [`.claude/skills/${each}/SKILL.md`, skill(each)]),
      ),
    },
    { name },
  );
  const queues = { main: [], subagent: [] };
  const { url } = await scriptedApi(({ prompt, tools }) => {
    const queue = prompt.includes('a job for the subagent') ? queues.subagent : queues.main;
    return (tools.length > 0 && queue.shift()) || { text: 'Done.' };
  });
  const env = claudeCodeEnv(url);
  project.env = { HOME: env.HOME };

  async function session(calls, { prompt = 'Work.', flags = [], subagent = [] } = {}) {
    Object.assign(queues, { main: [...calls], subagent: [...subagent] });
    const allowed = ['--allowedTools', 'Bash,Read,Write,Edit,Skill,Agent,Grep'];
    const args = ['-p', prompt, '--output-format', 'json', '--permission-mode', 'dontAsk', ...allowed, ...flags];
    const running = promisify(execFile)(claudeProgram, args, { cwd: project.root, env });
    running.child.stdin.end();
    const { stdout } = await running;
    expect(queues).toEqual({ main: [], subagent: [] });
    return JSON.parse(stdout).session_id;
  }
  const measure = () => project.kaizen('measure', 'claude-code-usage', '--json');
  return { project, session, measure, projects: join(env.HOME, '.claude/projects') };
}

test('the KPIs and findings of real transcripts, with a subagent, a forked session and skills', async () => {
  const { project, session, measure } = await setUp();
  const read = (path) => ({ tool: 'Read', input: { file_path: project.path(path) } });
  const rewrite = { file_path: project.path('src/medium.txt'), content: lines(40).replace('line 7', 'seven') };
  const first = await session(
    [
      bash('grep -rn alpha .'),
      bash(`grep -rn ${SECRET} .`),
      bash('cat src/a.txt'),
      bash('git log --oneline | tail -1'),
      read('src/large.txt'),
      read('src/medium.txt'),
      { tool: 'Write', input: rewrite },
      { tool: 'Skill', input: { skill: 'called' } },
      {
        tool: 'Agent',
        input: { description: 'Look', prompt: 'a job for the subagent', subagent_type: 'general-purpose' },
      },
    ],
    { subagent: [read('src/a.txt')] },
  );
  // A fork copies the calls so far into a new file.
  await session([bash(`echo ${SECRET} > src/b.txt`)], { flags: ['--resume', first, '--fork-session'] });
  await session([], { prompt: '/typed' });
  expect(project.read('src/medium.txt')).toBe(rewrite.content);

  const { json, stdout, stderr } = await measure();
  const { tool_calls, findings } = json.metadata.details;
  expect(tool_calls).toBe(11);
  expect(json.kpis).toMatchObject({ tool_efficiency: 0.8182, search_precision: 0.6667, skill_utilization: 0.6667 });
  expect(findings).toMatchObject({
    shell_fallbacks: { count: 2, examples: expect.arrayContaining([expect.stringContaining('cat src/a.txt')]) },
    broad_searches: { count: 1 },
    whole_reads: { count: 1, examples: [expect.stringContaining('Read src/large.txt')] },
    rewrites: { count: 1, examples: [expect.stringContaining('Write src/medium.txt')] },
    one_call_subagents: { count: 1 },
    dormant_skills: { count: 1, examples: ['dormant'] },
  });
  expect(json.warnings).toEqual([]);
  expect(stdout + stderr).not.toContain(SECRET);
});

test('a shell search is a fallback once the session uses Grep', async () => {
  const { session, measure } = await setUp();
  const calls = [bash('grep -rn alpha src'), { tool: 'Grep', input: { pattern: 'alpha', path: 'src' } }];
  await session(calls, { flags: ['--tools', 'Bash,Grep'] });
  expect((await measure()).json.kpis.tool_efficiency).toBe(0.5);
});

test('kaizen and Claude Code give a long, odd path the same folder', async () => {
  const { project, session, measure, projects } = await setUp(`größe 1.0_${'x'.repeat(200)}`);
  await session([bash('cat src/a.txt')]);
  expect(readdirSync(projects)).toEqual([claudeFolderName(project.root)]);
  expect(existsSync(join(projects, claudeFolderName(project.root), 'sessions'))).toBe(false);
  expect((await measure()).json.kpis.tool_efficiency).toBe(0);
});
