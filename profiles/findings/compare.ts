import { decodeText, oneLine } from '../../engine/system/text.js';
import type { FileChange, Veto } from '../../engine/workspace/change.js';
import { type Finding, type Scan, type Scanned, squeezed } from './finding.js';

const wordsOf = (code: string): Set<string> => new Set(code.match(/\w+/g));

/** The same line after a small edit, such as a renamed variable. */
function isAlike(a: string, b: string): boolean {
  const [ours, theirs] = [wordsOf(a), wordsOf(b)];
  const shared = [...ours].filter((word) => theirs.has(word)).length;
  return shared >= 0.75 * Math.max(ours.size, theirs.size);
}

/** Ways to tell that two findings of a rule are the same, the surest first. None uses line numbers. */
const SAMENESS: ((a: Finding, b: Finding) => boolean)[] = [
  (a, b) => a.file === b.file && a.code === b.code,
  (a, b) => a.code === b.code,
  (a, b) => a.file === b.file && isAlike(a.code, b.code),
];

/** Pairs the findings of two scans, and gives those that are left over on each side. */
export function difference(before: readonly Finding[], after: readonly Finding[]) {
  const kindOf = ({ rule, severity, suppressed }: Finding) => `${severity} ${suppressed} ${rule}`;
  const unpaired = new Map<string, Finding[]>();
  for (const finding of before) unpaired.set(kindOf(finding), []);
  for (const finding of before) unpaired.get(kindOf(finding))?.push(finding);
  let added = after;
  for (const isSame of SAMENESS) {
    added = added.filter((finding) => {
      const earlier = unpaired.get(kindOf(finding)) ?? [];
      const at = earlier.findIndex((other) => isSame(other, finding));
      if (at >= 0) earlier.splice(at, 1);
      return at < 0;
    });
  }
  return { added, gone: [...unpaired.values()].flat() };
}

export const describe = ({ severity, rule, file, line }: Finding): string =>
  `the ${severity ? `${severity} ` : ''}finding ${oneLine(rule, 120)}${file ? ` at ${file}:${line}` : ''}`;

/** Code that is specific enough to search for. A closing bracket, for example, is in every file. */
const DISTINCTIVE = /.{8}|\w\(\w/;

/** Where the code of a finding has newly appeared, although the finding is gone. `seen`: the files known to be reported on. */
function hidingPlace({ file, code: flagged }: Finding, changes: readonly FileChange[], seen: ReadonlySet<unknown>) {
  const codeIn = (bytes?: Buffer | null) => (bytes ? squeezed(decodeText(bytes)) : '');
  const places = changes.filter(({ path }) => !seen.has(path));
  if (places.length === 0) return undefined;
  // If a finding has no line, or a very short one, the whole file's text is searched for instead.
  const code = DISTINCTIVE.test(flagged) ? flagged : codeIn(changes.find(({ path }) => path === file)?.before);
  const count = (bytes: Buffer | null) => codeIn(bytes).split(code).length - 1;
  return code ? places.find(({ before, after }) => count(after) > count(before))?.path : undefined;
}

export const hidden = (text: string): Veto => ({ code: 'finding_hidden', text });

/** Vetoes a change after which findings are `gone` only because the scanner no longer sees their code. */
export function hidingVeto(before: Scan, after: Scan, gone: readonly Finding[], changes: readonly FileChange[]) {
  const deleted = changes.filter((change) => !change.after).map(({ path }) => path);
  const [flagged, accounted] = [
    new Set(before.findings.map(({ file }) => file)),
    new Set([...after.scanned, ...deleted]),
  ];
  // Some scanners list only the files that have findings.
  const listsAll = before.scanned.some((file) => !flagged.has(file));
  const dropped = listsAll && before.scanned.find((file) => !accounted.has(file));
  if (dropped) return hidden(`the scanner no longer reads ${dropped}`);
  for (const rule of new Set(gone.map((finding) => finding.rule))) {
    const ofRule = (findings: readonly Finding[]) => findings.filter((finding) => finding.rule === rule);
    const seen = new Set(ofRule(before.findings).map(({ file }) => file));
    for (const finding of ofRule(gone)) {
      const place = hidingPlace(finding, changes, seen);
      if (place)
        return hidden(`the code of ${describe(finding)} moved to ${place}, where the scanner does not report it`);
    }
  }
  if (after.warnings.length <= before.warnings.length) return undefined;
  const warning = after.warnings.find((each) => !before.warnings.includes(each)) ?? after.warnings[0];
  return hidden(`the scanner reports a new problem with the changed code: ${oneLine(warning ?? '', 200)}`);
}

/** Vetoes a change whose findings were suppressed, hidden or traded for new ones. */
export function findingsVeto(before: Scanned, after: Scanned, changes: readonly FileChange[]): Veto | undefined {
  const { added, gone } = difference(before.findings, after.findings);
  const [fresh] = added;
  if (fresh?.suppressed) return { code: 'suppression', text: `it suppresses ${describe(fresh)} instead of fixing it` };
  if (fresh) return { code: 'new_finding', text: `it adds ${describe(fresh)}, so what it fixes is no gain` };
  const hiding = hidingVeto(before, after, gone, changes);
  if (hiding || after.exitCode <= Math.max(1, before.exitCode)) return hiding;
  return hidden(
    `the scanner exits with ${after.exitCode}, not ${before.exitCode} as before, so its report may be partial`,
  );
}
