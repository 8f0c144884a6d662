// A `claude` that is missing, old or broken. The real one is in tests/claude-code.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openBackend } from '../../agents/backends/index.js';
import { requestWith, useEnv } from './support.js';

function withClaude(script) {
  const folder = mkdtempSync(join(tmpdir(), 'bin-'));
  if (script) writeFileSync(join(folder, 'claude'), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  useEnv({ PATH: folder, CLAUDECODE: '1' });
  return openBackend('claude', {});
}

test.each([
  ['missing', undefined, /npm install -g/],
  [
    'old',
    `[ "$1" = --help ] && echo --print && exit; echo "error: unknown option '--safe-mode'" >&2; exit 1`,
    /update/,
  ],
])('a %s Claude Code is fatal, with the fix', async (_, script, fix) => {
  const backend = await withClaude(script);
  expect((await backend.check(['sonnet'])).fix).toMatch(fix);
  expect(await backend.ask(requestWith())).toMatchObject({ outcome: 'fatal', fix: expect.stringMatching(fix) });
});

test('a crash fails with its last words, and CLAUDECODE is not passed on', async () => {
  const backend = await withClaude('echo "crashed, nested: ${CLAUDECODE-no}" >&2; exit 3');
  expect(await backend.ask(requestWith())).toMatchObject({
    outcome: 'failed',
    reason: expect.stringMatching(/exit code 3.*crashed, nested: no/),
  });
});
