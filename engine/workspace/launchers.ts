// Installers write absolute paths into the scripts that start a package's programs. Left as they are, a copy's `pip`
// would install into the user's environment.
import { basename, join } from 'node:path';
import { entryAt, namesIn, readBytes, writeAtomic } from '../system/files.js';

const LARGEST_SCRIPT = 256 * 1024;
const LONGEST_FIRST_LINE = 127;
/** How a script names its environment: as its interpreter, in either of pip's forms, or in `activate`. */
const NAMES_ENVIRONMENT = /^(?:#!|'''exec' ["']?)(\/.*?)\/bin\/(?:python|pypy)|VIRTUAL_ENV[= ]["']?(\/[^"'\n]*)/gm;

function rewrite(file: string, change: (text: string) => string): void {
  const entry = entryAt(file);
  const bytes = entry?.isFile() && entry.size <= LARGEST_SCRIPT ? readBytes(file) : undefined;
  const text = bytes?.toString();
  if (!text || text.includes('\0') || text.includes('\uFFFD')) return;
  const changed = change(text);
  if (changed !== text) writeAtomic(file, changed, { mode: entry?.mode });
}

/** pnpm's scripts in `.bin` set NODE_PATH. */
export function moveShim(file: string, original: string, copy: string): void {
  rewrite(file, (text) => text.split(`${original}/`).join(`${copy}/`));
}

/** A `#!` line may hold no space and no long path. Its replacement is valid in both sh and Python. */
function startable(script: string): string {
  const [line = '', python = '', flags] = /^#!(\/.*\/bin\/(?:python|pypy)[\d.]*)(.*)/.exec(script) ?? [];
  if (!python.includes(' ') && Buffer.byteLength(line) <= LONGEST_FIRST_LINE) return script;
  return `#!/bin/sh\n'''exec' "${python}"${flags} "$0" "$@"\n' '''${script.slice(line.length)}`;
}

/** Makes the scripts of a copied Python environment start the copy. They may name the original by another path. */
export function moveEnvironment(original: string, copy: string): void {
  const isOriginal = (path: string) => [original, copy].some((each) => basename(each) === basename(path));
  for (const name of namesIn(join(copy, 'bin'))) {
    rewrite(join(copy, 'bin', name), (text) => {
      const named = [...text.matchAll(NAMES_ENVIRONMENT)].map(([, script, activate]) => script ?? activate ?? '');
      return startable(text.split(named.find(isOriginal) ?? original).join(copy));
    });
  }
}
