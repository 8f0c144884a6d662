// Whether a patch makes a change. Many patches do: each diff algorithm, and each amount of context, gives another.
import { applyPatch } from 'diff';
import type { FileChange } from '../../workspace/change.js';
import { patchOf } from '../../workspace/patch.js';

/** Latin-1 is one character a byte, so that the comparison is exact in any encoding. */
const textOf = (bytes: Buffer | null): string => bytes?.toString('latin1') ?? '';

/** The header names the file and its modes. Only for a binary file do the ids in its `index` line stand for content. */
function partsOf(section: string): { header: string; hunks: string } {
  const start = section.indexOf('\n@@ ') + 1 || section.length;
  const header = section.slice(0, start);
  const isBinary = header.includes('\nBinary files ');
  return { header: isBinary ? header : header.replace(/\nindex .*/, ''), hunks: section.slice(start) };
}

function turnsInto(hunks: string, { before, after }: FileChange): boolean {
  try {
    return applyPatch(textOf(before), `--- a\n+++ b\n${hunks}`, { autoConvertLineEndings: false }) === textOf(after);
  } catch {
    return false;
  }
}

export function isPatchOf(patch: Buffer | undefined, changes: readonly FileChange[]): boolean {
  const sections = textOf(patch ?? null).split(/(?<=\n)(?=diff --git )/);
  const found = new Map(sections.map(partsOf).map(({ header, hunks }) => [header, hunks]));
  return (
    sections.length === changes.length &&
    changes.every((change) => {
      const own = partsOf(textOf(patchOf([change])));
      const hunks = found.get(own.header);
      return hunks !== undefined && (own.hunks ? turnsInto(hunks, change) : hunks === '');
    })
  );
}
