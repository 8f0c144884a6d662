// The real Claude Code, as `npm run test:claude-code` fetched it. Tests never use a copy that the machine has.
import { existsSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const claudeProgram = fileURLToPath(
  new URL('../../node_modules/.cache/claude-code/bin/claude', import.meta.url),
);

/** Everything that Claude Code needs to talk to a scripted API at `url`, with a new home. */
export function claudeCodeEnv(url: string) {
  if (!existsSync(claudeProgram)) throw new Error('Claude Code is not fetched; run `npm run test:claude-code`');
  return {
    PATH: `${dirname(claudeProgram)}${delimiter}${process.env.PATH}`,
    HOME: mkdtempSync(join(tmpdir(), 'claude-home-')),
    TMPDIR: tmpdir(),
    ANTHROPIC_BASE_URL: url,
    ANTHROPIC_API_KEY: 'dummy-key-for-tests',
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
  };
}
