// A small real project in a temporary folder, and the built `kaizen` command to run on it.
import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';

export const packageRoot = fileURLToPath(new URL('../..', import.meta.url));
export const kaizenMain = join(packageRoot, 'dist/cli/main.js');

export const tempFolder = (name = 'folder') => mkdtempSync(join(tmpdir(), `${name}-`));

/** Starts kaizen. `done` gives the exit code and output, and `json` where stdout is JSON. */
export function startKaizen(args: string[], { cwd = tmpdir(), env = {}, input = '', detached = false } = {}) {
  const child = spawn(process.execPath, [kaizenMain, ...args], { cwd, env: { ...process.env, ...env }, detached });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => {
    output.stdout += text;
  });
  child.stderr.setEncoding('utf8').on('data', (text) => {
    output.stderr += text;
  });
  child.stdin.on('error', () => {}).end(input);
  const done = new Promise<{ code: number | null; stdout: string; stderr: string; json }>((resolve) => {
    child.on('close', (code) => {
      const json = args.includes('--json') && output.stdout ? JSON.parse(output.stdout) : undefined;
      resolve({ code, ...output, json });
    });
  });
  return { child, output, done };
}

export class Project {
  /** Added to the environment of each kaizen command. */
  env: Record<string, string> = {};

  constructor(readonly root: string) {}

  path = (path: string) => join(this.root, path);
  read = (path: string) => readFileSync(this.path(path), 'utf8');
  has = (path: string) => existsSync(this.path(path));

  write(files: Record<string, string | Buffer>) {
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(path)), { recursive: true });
      writeFileSync(this.path(path), content);
    }
    return this;
  }

  git = (...args: string[]) => execFileSync('git', args, { cwd: this.root, encoding: 'utf8', stdio: 'pipe' }).trimEnd();

  commit(message = 'Work') {
    this.git('add', '-A');
    this.git('-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '-qm', message);
    return this;
  }

  /** Saves `.kaizen/profiles/<name>/PROFILE.md`. */
  profile(frontMatter: { name: string; [key: string]: unknown }, guidance = '') {
    const text = `---\n${stringify(frontMatter)}---\n${guidance}`;
    return this.write({ [`.kaizen/profiles/${frontMatter.name}/PROFILE.md`]: text });
  }

  start = (...args: string[]) => startKaizen(args, { cwd: this.root, env: this.env });
  kaizen = (...args: string[]) => this.start(...args).done;

  runIds = () => (this.has('.kaizen/runs') ? readdirSync(this.path('.kaizen/runs')) : []).filter((id) => id[0] !== '.');

  /** The records of a run; by default the last by name. */
  trail(runId = this.runIds().sort().at(-1)) {
    const folder = this.path(`.kaizen/runs/${runId}`);
    const text = (path: string) => readFileSync(join(folder, path), 'utf8');
    const json = (path: string) => JSON.parse(text(path));
    const decision = (number: number) => json(`iterations/${String(number).padStart(3, '0')}/decision.json`);
    const events = () =>
      text('events.jsonl')
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line));
    const reasons = () => events().flatMap((event) => (event.type === 'decided' ? event.decision.reason : []));
    return { folder, text, json, decision, events, reasons };
  }
}

/** A repository on the branch `main` with these files committed, or with `git: false` a plain folder. */
export function makeProject(files: Record<string, string | Buffer>, { git = true, name = 'project' } = {}) {
  const project = new Project(tempFolder(name)).write(files);
  if (!git) return project;
  project.git('init', '-q', '-b', 'main');
  return project.commit('Start');
}

/** An `--agent-command` that runs the Nth of these shell commands in iteration N, and after them changes nothing. */
export function agentDoing(...steps: string[]) {
  const script = join(tempFolder('agent'), 'agent.sh');
  const cases = steps.map((step, index) => `${index + 1}) echo "Step ${index + 1}"\n${step}\n;;`);
  writeFileSync(script, `case $KAIZEN_ITERATION in\n${cases.join('\n')}\nesac\n`);
  return `sh ${script}`;
}

/** The smallest loop: the KPI `score` is the number in `src/value`, which starts at 100. Lower is better. */
export function scoreProject(settings = {}, files = {}, options = {}) {
  const project = makeProject(
    { 'src/value': '100\n', 'bench.sh': 'echo "score=$(cat src/value)"\n', ...files },
    options,
  );
  return project.profile({
    name: 'score',
    autonomy: 'autonomous',
    measurement: { command: 'sh bench.sh' },
    kpis: [{ name: 'score', direction: 'minimize' }],
    mutation_targets: { defaults: ['src'] },
    ...settings,
  });
}

export const setScore = (value: number | string) => `echo ${value} > src/value`;

/** Waits for something that another process does. The test's own time limit catches a hang. */
export async function until(condition: () => unknown) {
  while (!(await condition())) await sleep(20);
}
