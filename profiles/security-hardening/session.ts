import type { Audit } from '../../engine/checks/check.js';
import type { BuiltinSession } from '../../engine/measure/builtin.js';
import type { MeasurerConfig } from '../../engine/measure/config.js';
import type { Measurement } from '../../engine/measure/contract.js';
import { redact } from '../../engine/system/environment.js';
import { oneLine, plural } from '../../engine/system/text.js';
import type { Veto } from '../../engine/workspace/change.js';
import type { Subject } from '../../engine/workspace/workspace.js';
import { difference, findingsVeto } from '../findings/compare.js';
import type { Scanned } from '../findings/finding.js';
import { SEVERITIES } from '../findings/finding.js';
import { silencedByComment } from './comments.js';
import { forgedLock } from './lock-file.js';
import { scan } from './scan.js';
import { silencing } from './silencing.js';

const MOST_HOT_SPOTS = 20;
const sentence = (text: string): string => oneLine(redact(text), 280);

function measurementOf({ findings, warnings: reported }: Scanned, subject: Subject): Measurement {
  const inScope = new Set(subject.files);
  const open = findings.filter(({ suppressed }) => !suppressed);
  const counted = open.filter(({ file }) => !file || inScope.has(file));
  const groups = SEVERITIES.map((level) => ({
    kpi: `${level}_findings`,
    members: counted.filter(({ severity }) => severity === level),
  }));
  const spots = groups.flatMap(({ kpi, members }) =>
    members.map(({ file = '.', line, rule, message }) => ({
      file,
      line,
      kpi,
      value: 1,
      note: sentence(`${rule}: ${message}`),
    })),
  );
  const outside = open.length - counted.length;
  const warnings = [
    ...(outside > 0
      ? [`Not counted: ${plural(outside, 'finding')} in files that are outside the scope or immutable.`]
      : []),
    ...reported.slice(0, 5).map(sentence),
  ];
  const counts = Object.fromEntries(groups.map(({ kpi, members }) => [kpi, members.length]));
  const details = { hot_spots: spots.slice(0, MOST_HOT_SPOTS), warnings, suppressed: findings.length - open.length };
  return { kpis: { ...counts, total_findings: counted.length }, metadata: { details } };
}

/** Both sides are scanned afresh, since a scanner's rules and advisories change by the day. */
async function compareScans(audit: Audit, command: string): Promise<Veto | undefined> {
  const before = await audit.without((earlier) => scan(earlier, command));
  const after = await scan(audit.copy, command);
  const { gone } = difference(before.findings, after.findings);
  return findingsVeto(before, after, audit.changes) ?? silencedByComment(audit, command, gone, after);
}

export function openSession({ measurement: { command = '' } }: MeasurerConfig): BuiltinSession {
  return {
    measure: async (subject) => measurementOf(await scan(subject, command), subject),
    checks: [
      { name: 'silenced_scanner', stage: 'applied', run: ({ changes }) => silencing(changes, command) },
      {
        name: 'forged_lock_file',
        stage: 'applied',
        run: async ({ changes, project }) => forgedLock((await project()).root, changes),
      },
      { name: 'findings_fixed', stage: 'gain', run: ({ inCopy }) => inCopy((audit) => compareScans(audit, command)) },
    ],
  };
}
