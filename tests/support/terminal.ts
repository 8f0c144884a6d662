// Answers questions in the pseudo-terminal of util-linux's `script`.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { stripVTControlCharacters } from 'node:util';
import { expect, onTestFinished } from 'vitest';
import { kaizenMain } from './project.js';

export const hasScript = /util-linux/.test(spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout ?? '');
export const DOWN = '\x1b[B';

/** Each step is words of a question, and the keys to press before Enter once it is shown. */
export async function converse({ root }, args: string, steps: string[][], env = {}) {
  const command = `stty cols 200 rows 50; "${process.execPath}" "${kaizenMain}" ${args}`;
  const child = spawn('script', ['-qec', command, '/dev/null'], {
    cwd: root,
    env: { ...process.env, CI: '', TERM: 'xterm', ...env },
  });
  onTestFinished(() => void child.kill());
  let [screen, from] = ['', 0];
  child.stdout.setEncoding('utf8').on('data', (text) => {
    screen += stripVTControlCharacters(text);
    const [question, keys = ''] = steps[0] ?? [];
    if (!question || !screen.includes(question, from)) return;
    from = screen.length;
    steps.shift();
    child.stdin.write(`${keys}\r`);
  });
  const [code] = await once(child, 'close');
  expect(steps, screen).toEqual([]);
  return code;
}
