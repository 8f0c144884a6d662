import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Gives this process a home of its own and an environment with nothing of the developer's in it. Returns the clean-up. */
export function enterSandbox() {
  const sandbox = realpathSync(mkdtempSync(join(tmpdir(), 'kaizen-test-')));
  for (const name of Object.keys(process.env)) {
    if (!/^(PATH|LANG|NODE_ENV|VITEST.*)$/.test(name)) delete process.env[name];
  }
  Object.assign(process.env, {
    HOME: join(sandbox, 'home'),
    KAIZEN_HOME: join(sandbox, 'kaizen-home'),
    TMPDIR: join(sandbox, 'tmp'),
    GIT_CONFIG_NOSYSTEM: '1',
    npm_config_update_notifier: 'false',
  });
  mkdirSync(join(sandbox, 'home'));
  mkdirSync(join(sandbox, 'tmp'));
  return () => rmSync(sandbox, { recursive: true, force: true, maxRetries: 3 });
}
