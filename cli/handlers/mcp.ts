// Apart from `init`, since the server has to start before any of the engine is loaded.
import { resolve } from 'node:path';
import { serve } from '../../mcp/index.js';
import type { Call } from '../command.js';

export async function mcp({ cwd }: Call): Promise<void> {
  // `cwd` is the same for `-C .` and for no flag, but only the flag overrides CLAUDE_PROJECT_DIR.
  const isNamed = process.argv.some((word) => word.startsWith('-C'));
  await serve(isNamed ? cwd : resolve(process.env.CLAUDE_PROJECT_DIR || cwd));
}
