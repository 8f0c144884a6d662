import { execFileSync, spawnSync } from 'node:child_process';
import { appendFileSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { ESLint } from 'eslint';
import { median } from '../engine/ratchet/statistics.js';
import { packageRoot } from '../engine/system/package.js';
import { codeMetrics } from '../profiles/code-refactoring/index.js';
import { type Row, timeRow } from './row.js';

const ROUNDS = 3;
const EDITS = 15;
const GIGABYTE = 1000;
const ESLINT_LIB = join(packageRoot, 'node_modules/eslint/lib');
const FILES = readdirSync(ESLINT_LIB, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.js'));
const REPORT_MEMORY =
  'data:text/javascript,process.on("exit",()=>console.error("peak_kb",process.resourceUsage().maxRSS))';

/** A repository with ESLint's lib/ in it, `copies` times. No two files are equal, so no cache can skip one. */
function repository(root: string, copies: number): string {
  for (let copy = 0; copy < copies; copy++) {
    for (const file of FILES) {
      const path = join(root, 'lib', `${copy}`, file);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, `${readFileSync(join(ESLINT_LIB, file), 'utf8')}// ${copy}\n`);
    }
  }
  const settings = ['user.name=bench', 'user.email=bench@example.com', 'commit.gpgsign=false', 'gc.auto=0'];
  for (const command of ['init -q', 'add -A', 'commit -q --no-verify -m base']) {
    execFileSync('git', [...settings.flatMap((setting) => ['-c', setting]), ...command.split(' ')], { cwd: root });
  }
  return root;
}

function timed(cwd: string, args: string[]) {
  const home = dirname(cwd);
  const env = { PATH: process.env.PATH, HOME: home, KAIZEN_HOME: join(home, '.kaizen') };
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${stderr}${stdout}`);
  return { ms: performance.now() - started, stdout, stderr };
}

function usualTools(root: string): number {
  const bin = (name: string) => join(packageRoot, 'node_modules/.bin', name);
  const rule = ['--no-config-lookup', '--no-inline-config', '--rule', 'complexity: [1, 0]', '--format', 'json'];
  const eslint = timed(root, [bin('eslint'), ...rule, 'lib']);
  return eslint.ms + timed(root, [bin('jscpd'), '--min-lines', '6', '--silent', 'lib']).ms;
}

function kaizen(root: string, copies: number): { ms: number; megabytes: number } {
  const command = [join(packageRoot, 'dist/cli/main.js'), 'measure', 'code-refactoring', '-C', root, '--json'];
  const { ms, stdout, stderr } = timed(root, ['--import', REPORT_MEMORY, ...command]);
  const measured = Number(/"files":\s*(\d+)/.exec(stdout)?.[1]);
  if (measured !== FILES.length * copies)
    throw new Error(`kaizen measured ${measured} files of ${FILES.length * copies}`);
  return { ms, megabytes: Number(/peak_kb (\d+)/.exec(stderr)?.[1]) / 1000 };
}

/** Medians over edits to files of all sizes, each of which must show in the KPIs. Both tools are loaded and warm. */
async function measuringAgain(root: string): Promise<[own: number, eslint: number]> {
  const source = { root, files: FILES.map((file) => join('lib/0', file)) };
  const session = await codeMetrics.open();
  let last = (await session.measure(source)).kpis.cognitive_complexity;
  const overrideConfig = { rules: { complexity: [1, 0] } } as const;
  const eslint = new ESLint({ cwd: root, overrideConfigFile: true, allowInlineConfig: false, overrideConfig });
  await eslint.lintFiles(source.files);
  const [times, eslintTimes]: [number[], number[]] = [[], []];
  for (const file of source.files.filter((_, index) => index % Math.ceil(FILES.length / EDITS) === 0)) {
    appendFileSync(join(root, file), 'if (edited) run();\n');
    const started = performance.now();
    const now = (await session.measure(source)).kpis.cognitive_complexity;
    const measured = performance.now();
    await eslint.lintFiles([file]);
    eslintTimes.push(performance.now() - measured);
    times.push(measured - started);
    if (now === last) throw new Error(`the edit to ${file} was not measured`);
    last = now;
  }
  return [median(times), median(eslintTimes)];
}

export async function benchMeasurer(): Promise<Row[]> {
  const folder = mkdtempSync(join(tmpdir(), 'kaizen-bench-'));
  try {
    const [small, large] = [repository(join(folder, 'once'), 1), repository(join(folder, 'tenfold'), 10)];
    // In alternation, so that a change in the machine's load falls on every side.
    const rounds = Array.from({ length: ROUNDS }, () => ({
      tools: usualTools(small),
      once: kaizen(small, 1),
      tenfold: kaizen(large, 10),
    }));
    const tools = median(rounds.map((round) => round.tools));
    const once = median(rounds.map((round) => round.once.ms));
    const megabytes = Math.max(...rounds.map((round) => round.tenfold.megabytes));
    const scale = timeRow(
      'ten times that code',
      'once that code',
      median(rounds.map(({ tenfold }) => tenfold.ms)),
      once,
      11,
    );
    return [
      timeRow(
        "first `kaizen measure code-refactoring` on ESLint's lib/",
        "ESLint's complexity rule plus jscpd",
        once,
        tools,
        0.5,
      ),
      timeRow(
        'measuring again in a run, one file changed',
        "a warm ESLint's complexity rule on that file",
        ...(await measuringAgain(small)),
        1,
      ),
      {
        ...scale,
        target: `${scale.target}, under 1 GB`,
        measured: `${scale.measured}, ${Math.round(megabytes)} MB`,
        met: scale.met && megabytes < GIGABYTE,
      },
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
