// `process.execPath` has its links resolved, so it often names one version of Node, which an upgrade removes.
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { shellWord } from './text.js';

const HOMEBREW = /^(.*)\/Cellar\/([^/]+)\/[^/]+\/(.+)$/;
/** What comes before and after the last version in a path, as nvm, fnm, asdf, mise, Volta and Snap write it. */
const VERSIONED = /^(.*\/(?:[^/]*-)?v?)(?:\d+\.\d+\.\d+[^/]*|(?<=\/snap\/node\/)\d+)(\/.+)$/;
/** fnm makes a link for each shell, which does not outlast a restart. */
export const PER_SHELL = /\/fnm_multishells\//;

/** A path for files that are kept: a link to this Node that an upgrade moves along, or else the path itself. */
export function lastingNode(node = process.execPath): string {
  const opt = node.replace(HOMEBREW, '$1/opt/$2/$3');
  if (opt !== node && existsSync(opt)) return opt;
  if (!VERSIONED.test(node)) return node;
  const links = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, 'node'));
  const lasts = (link: string) => isAbsolute(link) && !VERSIONED.test(link) && !PER_SHELL.test(link);
  return links.find((link) => lasts(link) && existsSync(link) && realpathSync(link) === node) ?? node;
}

/** Starts this Node. Once its version is gone, it starts the newest one beside it, or else the one on the PATH. */
export function nodeCommand(node = process.execPath): string[] {
  const lasting = lastingNode(node);
  const [, before, after] = VERSIONED.exec(lasting) ?? [];
  if (!before || !after) return [lasting];
  const newest = `ls -d ${shellWord(before)}[0-9]*${shellWord(after)} 2>/dev/null | sort -V | tail -n 1`;
  const script = `[ -x "$0" ] && exec "$0" "$@"; n=$(${newest}); [ -n "$n" ] && PATH="$(dirname "$n"):$PATH"; exec node "$@"`;
  return ['/bin/sh', '-c', script, lasting];
}
