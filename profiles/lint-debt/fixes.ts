// The proposer that needs no model: the tools' own safe fixes, one rule at a time.

import { join } from 'node:path';
import type { RuleContext, RuleProposal, RuleProposer, TextEdit } from '../../agents/builtin.js';
import { readBytes } from '../../engine/system/files.js';
import { oneLine, plural } from '../../engine/system/text.js';
import type { FileChange } from '../../engine/workspace/change.js';
import { putFile, sameBytes } from '../../engine/workspace/edits.js';
import { encodingOf } from '../../engine/workspace/encoding.js';
import type { Subject } from '../../engine/workspace/workspace.js';
import { callsIn } from './commands.js';
import { groupsOf, type LintFinding, scan, withPrograms } from './scan.js';
import { silencing } from './silencing.js';

/** Fixes that touch each other wait for the next pass, as nested ones do. */
const MOST_PASSES = 5;

/** The text with each fix that overlaps no earlier one, and whether any was left out. */
export function withFixes(text: string, findings: readonly Pick<LintFinding, 'edits'>[]) {
  const fixes = findings.map(({ edits }) => (edits?.(text) ?? []).toSorted((a, b) => a.start - b.start));
  let [fixed, done, isWhole] = ['', -1, true];
  for (const fix of fixes.sort(([a], [b]) => (a?.start ?? 0) - (b?.start ?? 0))) {
    const overlaps = fix.some(({ start }) => start <= done);
    isWhole &&= !overlaps;
    for (const edit of overlaps ? [] : fix) {
      fixed += text.slice(Math.max(0, done), Math.max(0, edit.start)) + edit.text;
      done = edit.end;
    }
  }
  return { text: fixed + text.slice(Math.max(0, done)), isWhole };
}

/** Fixes the findings of one rule in the copy. */
async function fixRule(copy: Subject, findings: readonly [LintFinding, ...LintFinding[]]): Promise<void> {
  const [{ call, rule }] = findings;
  if (call.tool.fixing) {
    await copy.execute(withPrograms(copy, call.tool.fixing(call.command, rule)));
    return;
  }
  let open: readonly LintFinding[] = findings;
  for (let pass = 1; ; pass++) {
    const unfinished = groupsOf(open, ({ file }) => file).flatMap((inFile) => {
      const [{ file }] = inFile;
      const { text, encode } = encodingOf(readBytes(join(copy.root, file)) ?? Buffer.of());
      const fixed = withFixes(text, inFile);
      const bytes = encode(fixed.text);
      if (bytes) putFile(copy.root, file, bytes);
      return fixed.isWhole ? [] : file;
    });
    // A pass that leaves the code broken is for the ratchet to refuse.
    const again = unfinished.length > 0 && pass < MOST_PASSES && (await scan(copy, [call]).catch(() => undefined));
    if (!again) return;
    open = again.findings.filter((each) => each.rule === rule && each.mayFix && unfinished.includes(each.file));
  }
}

/** What the fixes of one rule change. The copy is left as it was, for the next rule. */
async function changesOf(
  copy: Subject,
  root: string,
  findings: [LintFinding, ...LintFinding[]],
): Promise<FileChange[]> {
  await fixRule(copy, findings);
  const changes = [...new Set(findings.map(({ file }) => file))]
    .sort()
    .map((path) => ({
      path,
      before: readBytes(join(root, path)) ?? null,
      after: readBytes(join(copy.root, path)) ?? null,
    }))
    .filter(({ before, after }) => !sameBytes(before, after));
  for (const { path, before } of changes) putFile(copy.root, path, before);
  return changes;
}

interface Fix {
  /** One of the findings that it fixes. */
  example: LintFinding;
  edits: TextEdit[];
}

/** The fixes of each rule, the most frequent first. Then the halves of those that failed, since one file may be to blame. */
async function* fixesIn(copy: Subject, { root, config, files, hasFailed }: RuleContext): AsyncGenerator<Fix> {
  const calls = callsIn(config.measurement.command ?? '');
  const [mayChange, vetoOf] = [new Set(files), silencing(copy, calls)];
  const linters = calls.filter(({ tool }) => tool.kpi === 'lint_findings');
  const fixable = (await scan(copy, linters)).findings.filter(({ file, mayFix }) => mayFix && mayChange.has(file));
  const offered: Fix[] = [];
  for (const findings of groupsOf(fixable, ({ call, rule }) => `${call.command}\n${rule}`)) {
    const changes = (await changesOf(copy, root, findings)).filter((change) => !vetoOf([change]));
    const edits = changes.flatMap(({ path, after }) => (after ? { path, content: encodingOf(after).text } : []));
    if (edits.length === 0) continue;
    offered.push({ example: findings[0], edits });
    yield { example: findings[0], edits };
  }
  for (const { example, edits } of offered) {
    if (edits.length < 2 || !hasFailed(edits)) continue;
    const halves = [edits.slice(0, edits.length / 2), edits.slice(edits.length / 2)].map((half) => ({
      example,
      edits: half,
    }));
    offered.push(...halves);
    yield* halves;
  }
}

async function firstUntried(copy: Subject, context: RuleContext): Promise<RuleProposal> {
  const tried = new Set<string>();
  for await (const { example, edits } of fixesIn(copy, context)) {
    const { rule, message, call } = example;
    const rationale = `These are the fixes that \`${call.command}\` calls safe, for findings such as: ${oneLine(message, 200)}`;
    if (!context.wasTried(edits)) return { title: `Fix ${rule} in ${plural(edits.length, 'file')}`, rationale, edits };
    tried.add(rule);
  }
  const apart = tried.size > 0 ? `, apart from those already tried for ${oneLine([...tried].join(', '), 200)}` : '';
  return { no_proposal: `The tools have no safe fix left${apart}. A model (--agent) can take the rest.` };
}

export const proposeFixes: RuleProposer = (context) => context.inCopy((copy) => firstUntried(copy, context));
