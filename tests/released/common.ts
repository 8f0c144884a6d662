// What the script that makes the fixtures shares with the tests that open them.
import { chmodSync, mkdirSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ANALYSIS, lowerTo, PASSED } from '../mcp/client.js';
import { until } from '../support/project.js';

/** The fixtures were made below this folder, and their sealed journals name it. */
export const RECORDED = '/tmp/kaizen-fixture';

function tryLock(lock: string) {
  try {
    symlinkSync(String(process.pid), lock);
    return true;
  } catch (error) {
    if (error.code !== 'EEXIST') throw error;
  }
  try {
    process.kill(Number(readlinkSync(lock)), 0);
  } catch (error) {
    if (error.code === 'ESRCH') rmSync(lock, { force: true });
  }
  return false;
}

/**
 * Waits for sole use of the folder that a fixture was made in, and empties it. A run keeps its worktrees there even
 * when its project has moved, so two tests of one fixture, from any checkout on the machine, have to take turns.
 */
export async function reserve(name: string) {
  if (mkdirSync(RECORDED, { recursive: true })) chmodSync(RECORDED, 0o1777);
  const [folder, lock] = [join(RECORDED, name), join(RECORDED, `${name}.lock`)];
  const clear = () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  await until(() => tryLock(lock));
  clear();
  function release() {
    clear();
    rmSync(lock);
  }
  return { folder, release };
}

/** Most fixtures are the same run, caught at different moments: from 100 to 90 is kept, 95 reverted and 70 kept. */
export const VALUES = [90, 95, 70];

const MEASURER = `import json
print(json.dumps({"kpis": {"score": int(open("src/value").read())}}))
`;

export const SOP = '# Invoices\n\n1. Enter it.\n2. Wait for the weekly signing.\n3. Pay it.\n';

/** An `--agent-command` that runs the Nth step in iteration N. It names no file, so it works wherever the project is. */
export function agentCommand(...steps: (string | number)[]) {
  const cases = steps.map((step, index) => {
    const command = typeof step === 'number' ? `echo ${step} > src/value` : step;
    return `${index + 1}) echo "Step ${index + 1}"; ${command};;`;
  });
  return `case $KAIZEN_ITERATION in ${cases.join(' ')} esac`;
}

/** What the scripted model, or the person, says to the open task of an MCP reply. `done` iterations lie behind it. */
export function answerTo({ kind }, done: number) {
  return {
    write_measurer: { source: MEASURER },
    review_measurer: PASSED,
    review_run: PASSED,
    analyze: ANALYSIS,
    propose: lowerTo(VALUES[done]),
  }[kind];
}
