// A daemon is hardest to find just as it starts. Each case is a race, so it runs many times.
import { expect, test } from 'vitest';
import { runCommand } from '../../engine/process/command.js';
import { survivors } from '../support/evidence.js';
import { tempFolder } from '../support/project.js';

test.each([
  ['turning into another program', `${'env '.repeat(30)}sleep 30`],
  ['forking and ending', `sh -c '${'( '.repeat(30)}sleep 30${' & )'.repeat(30)}'`],
])('a daemon that is still %s when its command ends is killed', async (_, daemon) => {
  const home = tempFolder('home');
  const options = { cwd: home, env: { ...process.env, KAIZEN_HOME: home }, timeoutMs: 60_000 };
  for (let round = 0; round < 60; round++) await runCommand(`setsid ${daemon} >/dev/null 2>&1 &\nsleep 0.003`, options);
  await expect.poll(() => survivors(home), { timeout: 5000 }).toEqual([]);
});
