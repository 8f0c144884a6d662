// Compares a JSON record on the disk with the one that this release makes of the same journal.
import { basename } from 'node:path';

/** They change when a run is moved or read, or from one release to the next. */
const INCIDENTAL = ['format_version', 'trail', 'project', 'profile_file', 'updated_at', 'active_seconds'];

/** What a release makes of the facts, at any depth. A later one may word and weigh them otherwise. */
const OPINIONS = ['doubts', 'review_priority'];

/** Objects whose keys are the names of KPIs. */
const BY_KPI = ['kpis', 'baseline', 'current', 'improvement', 'kpi_deltas', 'drift', 'inherited_baseline'];

const SNAPSHOT = 'iteration timestamp kpis source execution_time_ms warnings hot_spots details reused note';

/**
 * The fields that every release has written, by the file or the field that holds them. Only these are missed when they
 * are absent, so a new field is never listed here: older runs do not have it.
 */
const ALWAYS_WRITTEN: Record<string, string> = {
  'manifest.json': `run_id profile profile_version started_at strategy autonomy iteration_budget convergence
    scope_overrides inherited_baseline previous_run scope workspace base_commit base_branch builds_on schedule agent
    candidates limits profile_hash`,
  'baseline.json': `${SNAPSHOT} samples noisy previous_run drift`,
  'measurement.json': SNAPSHOT,
  'verification.json': `${SNAPSHOT} guards holdout failure kpi_deltas samples`,
  'decision.json': `iteration decision strategy kpi_deltas reasoning apply_failed no_proposal commit commit_skipped
    reason title files timestamp method weak samples output candidate`,
  'summary.json': `profile run_id status started_at iterations_completed iterations_kept iterations_reverted baseline
    current improvement patience_counter convergence_reason adversarial_review findings branch base_commit head_commit
    merged_at cost_usd cost_known tokens model_calls agent measurer_hash kpis kept waiting_for warnings error`,
  agent: 'name command models base_url',
  convergence: 'epsilon patience',
  error: 'code message fix',
  failure: 'code text output',
  findings: 'severity text',
  guards: 'name passed ms flaky',
  kept: 'iteration title commit commit_skipped',
  kpi_deltas: 'before after delta direction interval',
  kpis: 'name direction unit observational noisy interval drift',
  limits: 'minutes usd changed_lines',
  samples: 'before after',
  tokens: 'input output',
};

type Fields = Record<string, unknown>;

const isFields = (value: unknown): value is Fields => typeof value === 'object' && value !== null;

/** Two roundings of one number, such as "+12.5%" and "12.50 %". */
function isSameShare(expected: unknown, found: unknown): boolean {
  const [a, b] = [expected, found].map((text) => /-?\d+(?:\.(\d+))?/.exec(String(text)));
  if (!a || !b) return !a && !b;
  const decimals = Math.max(1, Math.min(a[1]?.length ?? 0, b[1]?.length ?? 0));
  return Math.abs(Number(a[0]) - Number(b[0])) <= 0.501 * 10 ** -decimals;
}

function wrongField(holder: string, expected: Fields, found: Fields): string | undefined {
  const required = ALWAYS_WRITTEN[holder]?.split(/\s+/) ?? [];
  const facts = Object.keys(expected).filter((key) => !OPINIONS.includes(key));
  return facts.find((key) =>
    Object.hasOwn(found, key) ? !agrees(key, expected[key], found[key]) : required.includes(key),
  );
}

/** `name` is the field that holds the value, or the list or the table of KPIs that it is in. */
function agrees(name: string, expected: unknown, found: unknown, isItem = false): boolean {
  if (name === 'improvement' && isItem) return isSameShare(expected, found);
  if (!isFields(expected) || !isFields(found)) return expected === found;
  if (Array.isArray(expected) !== Array.isArray(found)) return false;
  const isNumbers = name === 'samples' && Object.values(expected).every((value) => typeof value === 'number');
  if (!Array.isArray(expected) && !isNumbers && (isItem || !BY_KPI.includes(name)))
    return !wrongField(name, expected, found);
  const keys = Object.keys(expected);
  return (
    keys.length === Object.keys(found).length && keys.every((key) => agrees(name, expected[key], found[key], true))
  );
}

/** The first field of a record that tells another fact than the journal. A field that only one release writes is none. */
export function alteredField(path: string, record: object, found: Fields): string | undefined {
  const expected: Fields = JSON.parse(JSON.stringify(record));
  for (const key of INCIDENTAL) delete expected[key];
  // While a trade-off waits, the reasoning is a sentence of the release's own, and not in the journal.
  if (expected.decision === 'escalate') delete expected.reasoning;
  return wrongField(basename(path), expected, found);
}
