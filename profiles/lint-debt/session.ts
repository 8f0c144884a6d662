import type { Audit } from '../../engine/checks/check.js';
import { textOf } from '../../engine/checks/shared/counting.js';
import type { BuiltinSession } from '../../engine/measure/builtin.js';
import type { MeasurerConfig } from '../../engine/measure/config.js';
import type { Measurement } from '../../engine/measure/contract.js';
import { redact } from '../../engine/system/environment.js';
import { oneLine, plural } from '../../engine/system/text.js';
import type { Veto } from '../../engine/workspace/change.js';
import type { Subject } from '../../engine/workspace/workspace.js';
import { describe, difference, hidden, hidingVeto } from '../findings/compare.js';
import { type Call, callsIn } from './commands.js';
import { groupsOf, type LintScan, scan } from './scan.js';
import { silencing } from './silencing.js';

const MOST_SHOWN = 20;
const sentence = (text: string): string => oneLine(redact(text), 280);

function measurementOf({ findings, warnings }: LintScan, { files }: Subject, calls: readonly Call[]): Measurement {
  const inScope = new Set(files);
  const counted = findings.filter(({ file }) => inScope.has(file));
  const counts = calls.map(({ tool: { kpi } }) => [kpi, counted.filter(({ call }) => call.tool.kpi === kpi).length]);
  const spots = groupsOf(counted, ({ file, rule }) => `${file}\n${rule}`).slice(0, MOST_SHOWN);
  const rules = groupsOf(counted, ({ rule }) => rule).slice(0, MOST_SHOWN);
  const outside = findings.length - counted.length;
  const notCounted = `Not counted: ${plural(outside, 'finding')} in files that are outside the scope or immutable.`;
  const details = {
    hot_spots: spots.map((group) => {
      const [{ file, line, rule, message, call }] = group;
      const lines = [...new Set(group.map((each) => each.line))].slice(1, 6);
      const note = `${rule}${lines.length > 0 ? `, also at ${lines.join(', ')}` : ''}: ${message}`;
      return { file, line, kpi: call.tool.kpi, value: group.length, note: sentence(note) };
    }),
    warnings: [...(outside > 0 ? [notCounted] : []), ...warnings.slice(0, 5).map(sentence)],
    commands: calls.map(({ command }) => command),
    by_rule: Object.fromEntries(rules.map((group) => [group[0].rule, group.length])),
  };
  return { kpis: Object.fromEntries(counts), metadata: { details } };
}

/** A fix may bring new findings, as `let` for `var` does, if it removes more. But none where they are not counted. */
async function compareScans({ copy, changes, without }: Audit, calls: readonly Call[]): Promise<Veto | undefined> {
  const [before, earlierScope] = await without(async (earlier) => [await scan(earlier, calls), earlier.files] as const);
  const after = await scan(copy, calls);
  const outside = ({ findings }: LintScan, files: readonly string[]) => {
    const inScope = new Set(files);
    return findings.filter(({ file }) => !inScope.has(file));
  };
  const [uncounted] = difference(outside(before, earlierScope), outside(after, copy.files)).added;
  if (uncounted) return { code: 'new_finding', text: `it adds ${describe(uncounted)}, outside what is counted` };
  const { gone } = difference(before.findings, after.findings);
  const emptied = changes.find(({ path, after }) => !textOf(after).trim() && gone.some(({ file }) => file === path));
  return (
    hidingVeto(before, after, gone, changes) ??
    (emptied && hidden(`it removes ${emptied.path} with its findings, which fixes none`))
  );
}

export function openSession({ measurement: { command = '' } }: MeasurerConfig): BuiltinSession {
  const calls = callsIn(command);
  return {
    measure: async (subject) => measurementOf(await scan(subject, calls), subject, calls),
    checks: [
      {
        name: 'silenced_linter',
        stage: 'proposed',
        run: async ({ changes, project }) => silencing(await project(), calls)(changes),
      },
      { name: 'findings_fixed', stage: 'gain', run: ({ inCopy }) => inCopy((audit) => compareScans(audit, calls)) },
    ],
  };
}
