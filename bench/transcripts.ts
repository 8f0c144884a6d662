import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median } from '../engine/ratchet/statistics.js';
import { claudeFolderName } from '../engine/system/claude-folders.js';
import { packageRoot } from '../engine/system/package.js';

const SESSIONS = 200;
const MEMORY_MB = 200;
const SLOWEST = 0.5;
const USAGE =
  'data:text/javascript,process.on("exit",()=>console.error("usage",JSON.stringify(process.resourceUsage())))';
const BARE_LOOP = `
  import { createReadStream, readdirSync } from 'node:fs';
  import { createInterface } from 'node:readline';
  let tool_calls = 0;
  for (const name of readdirSync(process.argv[1])) {
    for await (const line of createInterface({ input: createReadStream(process.argv[1] + '/' + name) })) {
      if (JSON.parse(line).type === 'assistant') tool_calls++;
    }
  }
  console.log(JSON.stringify({ tool_calls }));`;

/** Lines of output for the Nth call. Short results are the hard case: more calls and shell commands in a gigabyte. */
const SHAPES = {
  'results of 0.1 to 30 kB, some lines of 1 MB': (n: number) =>
    n % 2000 === 0 ? 9000 : ([2, 20, 60, 5, 600, 40, 9][n % 7] ?? 0),
  'short results only': () => 2,
};

/** Half are shell commands, and no two of those are equal, so no cache can skip parsing one. */
function callOf(n: number, project: string) {
  const file = `src/part${n % 97}/file${n % 5003}.ts`;
  const bash = (command: string) => ({ name: 'Bash', input: { command, description: 'Run a step' } });
  return [
    bash(`cd ${project} && npm test -- case${n} 2>&1 | tail -20`),
    { name: 'Read', input: { file_path: join(project, file) } },
    bash(`grep -rn "name${n}" src --include='*.ts' | head -40`),
    { name: 'Edit', input: { file_path: join(project, file), old_string: `old ${n}`, new_string: `new ${n}` } },
    bash(`sed -n '1,${n}p' ${file}`),
    { name: 'Read', input: { file_path: join(project, file), offset: 10, limit: 40 } },
    bash(`git add -A && git commit -m "$(cat <<'EOF'\nChange ${n}\n\nThe reason.\nEOF\n)"`),
    { name: 'Grep', input: { pattern: `name${n}`, path: 'src' } },
  ][n % 8];
}

/** A call and its result, with the fields that Claude Code writes around them. */
function exchange(n: number, cwd: string, lines: number): string {
  const uuid = `00000000-0000-4000-8000-${String(n).padStart(12, '0')}`;
  const timestamp = new Date(1_790_000_000_000 + n * 1000).toISOString();
  const frame = { parentUuid: uuid, isSidechain: false, userType: 'external', cwd, sessionId: uuid, uuid, timestamp };
  const id = `toolu_${String(n).padStart(24, '0')}`;
  const usage = { input_tokens: 4, cache_creation_input_tokens: 900, cache_read_input_tokens: n, output_tokens: 80 };
  const content = [{ type: 'tool_use', id, ...callOf(n, cwd) }];
  const output = `  const value = compute("item ${n}", options);\n`.repeat(lines);
  const result = { role: 'user', content: [{ type: 'tool_result', tool_use_id: id, content: output }] };
  return [
    { ...frame, type: 'assistant', message: { id: `msg_${n}`, role: 'assistant', content, usage } },
    { ...frame, type: 'user', message: result, toolUseResult: { stdout: output, stderr: '', interrupted: false } },
  ]
    .map((record) => `${JSON.stringify(record)}\n`)
    .join('');
}

/** Gives the number of calls written. */
function writeSessions(folder: string, project: string, bytes: number, linesOf: (n: number) => number): number {
  mkdirSync(folder, { recursive: true });
  let calls = 0;
  for (let session = 0; session < SESSIONS; session++) {
    let text = '';
    for (; text.length < bytes / SESSIONS; calls++) text += exchange(calls, project, linesOf(calls));
    appendFileSync(join(folder, `session-${session}.jsonl`), text);
  }
  return calls;
}

function timed(args: string[], home: string, calls: number): { ms: number; cpu: number; megabytes: number } {
  const env = { PATH: process.env.PATH, HOME: home, KAIZEN_HOME: join(home, '.kaizen') };
  const started = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, ['--import', USAGE, ...args], { env, encoding: 'utf8' });
  const ms = performance.now() - started;
  const counted = Number(/"tool_calls":\s*(\d+)/.exec(stdout)?.[1]);
  if (counted !== calls) throw new Error(`${counted} calls were counted of ${calls}:\n${stderr}`);
  const usage: NodeJS.ResourceUsage = JSON.parse(/^usage (.*)/m.exec(stderr)?.[1] ?? '');
  return { ms, cpu: usage.userCPUTime + usage.systemCPUTime, megabytes: (usage.maxRSS * 1024) / 1e6 };
}

function compare(shape: string, linesOf: (n: number) => number, gigabytes: number, rounds: number) {
  const home = realpathSync(mkdtempSync(join(tmpdir(), 'kaizen-bench-')));
  try {
    const project = join(home, 'project');
    const folder = join(home, '.claude/projects', claudeFolderName(project));
    mkdirSync(project);
    const calls = writeSessions(folder, project, gigabytes * 1e9, linesOf);
    const measure = [join(packageRoot, 'dist/cli/main.js'), 'measure', 'claude-code-usage', '-C', project, '--json'];
    // In alternation, so that a change in the machine's load falls on both sides.
    const samples = Array.from({ length: rounds }, () => ({
      bare: timed(['--input-type=module', '--eval', BARE_LOOP, folder], home, calls),
      ours: timed(measure, home, calls),
    }));
    const speed = median(samples.map(({ bare, ours }) => bare.ms / ours.ms));
    // On a busy machine the clock also measures who got the processor.
    const byCpu = median(samples.map(({ bare, ours }) => bare.cpu / ours.cpu));
    const megabytes = Math.max(...samples.map(({ ours }) => ours.megabytes));
    const msOf = (side: 'bare' | 'ours') => Math.round(median(samples.map((sample) => sample[side].ms)));
    return {
      what: `\`kaizen measure claude-code-usage\` on ${gigabytes} GB of generated transcripts (${calls} calls; ${shape})`,
      baseline: `readline and JSON.parse: ${msOf('bare')} ms`,
      target: `at least ${SLOWEST}× its speed, under ${MEMORY_MB} MB`,
      measured: `${speed.toFixed(2)}× (${msOf('ours')} ms; ${byCpu.toFixed(2)}× by CPU time), ${Math.round(megabytes)} MB`,
      met: speed >= SLOWEST && megabytes < MEMORY_MB,
    };
  } finally {
    rmSync(home, { recursive: true, force: true });
  }
}

export function benchTranscripts({ gigabytes = 1, rounds = 3 } = {}): ReturnType<typeof compare>[] {
  return Object.entries(SHAPES).map(([shape, linesOf]) => compare(shape, linesOf, gigabytes, rounds));
}
