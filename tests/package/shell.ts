// A new user's shell: an empty npm prefix on the PATH, and a project of theirs.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { delimiter } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { makeProject, tempFolder, until } from '../support/project.js';

export function newShell(extra: Record<string, string> = {}) {
  const prefix = tempFolder('prefix');
  const npm = { npm_config_prefix: prefix, npm_config_audit: 'false' };
  const env = { ...process.env, KAIZEN_HOME: tempFolder('kaizen-home'), ...inject('npm'), ...npm, ...extra };
  env.PATH = `${prefix}/bin${delimiter}${env.PATH}`;

  function start(command: string, cwd: string) {
    const child = spawn('sh', ['-c', command], { cwd, env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
    const printed = { all: '' };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (printed.all += text));
    return { child, printed };
  }

  /** What the command printed. It must succeed. */
  async function run(command: string, cwd: string) {
    const { child, printed } = start(command, cwd);
    const [code] = await once(child, 'close');
    if (code !== 0) throw new Error(`\`${command}\` exited with ${code}:\n${printed.all}`);
    return printed.all;
  }

  /** Leaves a command running until the test ends, and gives the first match in what it prints. */
  async function serve(command: string, cwd: string, ready: RegExp) {
    const { child, printed } = start(`exec ${command}`, cwd);
    onTestFinished(async () => void (child.kill() && (await once(child, 'close'))));
    await until(() => ready.test(printed.all) || child.exitCode !== null);
    if (child.exitCode !== null) throw new Error(`\`${command}\` ended:\n${printed.all}`);
    return ready.exec(printed.all)[0];
  }
  return { env, run, serve };
}

const SOURCE = `export const DELAY = 100;

export function price(order) {
  if (order) {
    if (order.paid) {
      return order.total;
    }
  }
  return 0;
}
`;

/** It has a function to refactor, a test, and a benchmark that prints DELAY. */
export const usersProject = () =>
  makeProject({
    'package.json': JSON.stringify({ type: 'module', scripts: { test: 'node test.js', bench: 'node bench.js' } }),
    '.gitignore': 'node_modules\n',
    'src/shop.js': SOURCE,
    'bench.js': "import { DELAY } from './src/shop.js';\nconsole.log('ms=' + DELAY);\n",
    'test.js': "import { price } from './src/shop.js';\nif (price({ paid: true, total: 3 }) !== 3) process.exit(1);\n",
  });
