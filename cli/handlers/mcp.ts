import { resolve } from 'node:path';
import { serve } from '../../mcp/server.js';
import type { Call } from '../command.js';

export async function mcp({ cwd }: Call): Promise<void> {
  const isNamed = cwd !== process.cwd();
  await serve(isNamed ? cwd : resolve(process.env.CLAUDE_PROJECT_DIR || cwd));
}
