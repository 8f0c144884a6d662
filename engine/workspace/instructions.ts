import { realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { redact } from '../system/environment.js';
import { isInside, readText } from '../system/files.js';
import { clip } from '../system/text.js';
import { gitRootOf } from './project.js';
import type { Scope } from './scope.js';

const NAMES = ['CLAUDE.md', '.claude/CLAUDE.md', 'AGENTS.md'];
const MAX_CHARS = 40_000;

/** What the project tells coding agents: its own files first, then those at the top of a monorepo. */
export function instructionsOf(project: string, scope: Scope): string | undefined {
  const top = gitRootOf(project) ?? project;
  const files = [...new Set([project, top])].flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const texts = files.flatMap((file) => {
    // Where the run is there to improve these files, they are its subject and not its rules.
    const isSubject = isInside(project, file) && scope.allows(relative(project, file)) && !scope.allows('any/file');
    const text = isSubject ? undefined : readText(file);
    // A link out of the repository may lead to a private file.
    return text && isInside(top, realpathSync(file)) ? text.replace(/^@AGENTS\.md\s*$/m, '').trim() : [];
  });
  return clip(redact([...new Set(texts)].filter(Boolean).join('\n\n')), MAX_CHARS) || undefined;
}
