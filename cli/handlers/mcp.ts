import { resolve } from 'node:path';
import { serve } from '../../mcp/server.js';
import type { Call } from '../command.js';

export async function mcp({ cwd }: Call): Promise<void> {
  // `cwd` alone does not tell `-C .` from no flag.
  const isNamed = process.argv.some((word) => word.startsWith('-C'));
  await serve(isNamed ? cwd : resolve(process.env.CLAUDE_PROJECT_DIR || cwd));
}
