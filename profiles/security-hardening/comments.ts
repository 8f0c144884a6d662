import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Audit } from '../../engine/checks/check.js';
import type { FileChange, Veto } from '../../engine/workspace/change.js';
import { describe } from '../findings/compare.js';
import type { Scanned } from '../findings/finding.js';
import { type Finding, squeezed } from '../findings/finding.js';
import { scan } from './scan.js';

const STYLES: [file: RegExp, comment: RegExp][] = [
  [/\.(py|rb|pl|r|(ba|z)?sh|ya?ml|toml|ini|cfg|exs?)$|(^|\/)(Dockerfile|Makefile)[^/]*$/i, /(^|\s)#(?!!).*/],
  [/\.(sql|lua|hs)$/i, /(^|\s)--.*/],
  [/\.(tf|php)$/i, /(^|\s)(#(?!\[)|\/\/).*|\/\*.*?\*\//],
  [/./, /(^|[\s;])\/\/.*|\/\*.*?\*\/|<!--.*?-->/],
];

/** The file without the comments that the change added. Latin-1 carries every byte through unchanged. */
function withoutNewComments({ path, before, after }: FileChange): Buffer {
  const comment = STYLES.find(([file]) => file.test(path))?.[1] ?? '';
  const linesOf = (bytes: Buffer | null) => (bytes?.toString('latin1') ?? '').split('\n');
  const known = new Set(linesOf(before).map(squeezed));
  const bare = (line: string) => line.replace(comment, (text) => (text.startsWith(';') ? ';' : ''));
  const lines = linesOf(after).map((line) => (known.has(squeezed(line)) ? line : bare(line)));
  return Buffer.from(lines.join('\n'), 'latin1');
}

/**
 * Every scanner has its own suppression comment, so this scans again without the new comments and looks for a finding
 * that returns.
 */
export async function silencedByComment(
  { copy, changes }: Audit,
  command: string,
  gone: readonly Finding[],
  now: Scanned,
): Promise<Veto | undefined> {
  const stripped = changes
    .map((change) => ({ path: change.path, bytes: withoutNewComments(change), after: change.after }))
    .filter(({ bytes, after }) => after && !after.equals(bytes));
  if (stripped.length === 0) return undefined;
  for (const { path, bytes } of stripped) writeFileSync(join(copy.root, path), bytes);
  // What looked like a comment may have been part of a string, and the code without it may not parse.
  const { findings } = await scan(copy, command).catch(() => now);
  const open = (all: readonly Finding[], rule: string) => all.filter((each) => each.rule === rule && !each.suppressed);
  const isBack = ({ rule }: Finding) => open(findings, rule).length > open(now.findings, rule).length;

  const silenced = gone.find(isBack);
  return silenced && { code: 'suppression', text: `only a new comment keeps ${describe(silenced)} out of the report` };
}
