import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { KaizenError } from '../engine/errors.js';
import type { Role } from '../engine/loop/settings.js';
import { packageRoot } from '../engine/system/package.js';

/** A role's default model and system prompt, from the file that Claude Code also loads as a subagent. */
export function loadRole(role: Role): { model: string; prompt: string } {
  const file = join(packageRoot, 'agents', `kaizen-${role}.md`);
  const [, frontMatter = '', body = ''] = /^---\r?\n(.*?)\n---\r?\n(.*)$/s.exec(readFileSync(file, 'utf8')) ?? [];
  const model: unknown = parse(frontMatter)?.model;
  if (typeof model !== 'string' || !body.trim()) {
    throw new KaizenError('system', `${file} lacks its model or its prompt`, 'Restore the file, or reinstall kaizen.');
  }
  return { model, prompt: body.trim() };
}
