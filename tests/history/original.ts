// Runs as the original prompt-only plugin wrote them: its fields, and none of ours.
import { exportHtml } from '../../pages/index.js';
import { history } from '../../wiring/history.js';
import { renderHistory } from '../../wiring/history-formats.js';
import { makeProject } from '../support/project.js';

export const plainFolder = () => makeProject({ '.kaizen/runs/.gitignore': '*\n' }, { git: false });

export async function shown(project, query = {}, format = 'text') {
  const view = await history(project.root, query);
  return format === 'html' ? exportHtml(view) : renderHistory(view, format);
}

/** Run `number` of a profile. `values` are the baseline and then each iteration's result; lower ones are kept. */
export function originalRun(project, number, values, options = {}) {
  const {
    profile = 'speed',
    kpi = 'ms',
    title = 'Change',
    summary = {},
    files = {},
    folder = '.kaizen/runs',
  } = options;
  const started_at = `2026-03-${String(number).padStart(2, '0')}T02:00:00Z`;
  const run_id = `${started_at.slice(0, 10)}-${profile}-${String(number).padStart(3, '0')}`;
  const [baseline, ...results] = values;
  const measured = (iteration, value) => ({
    iteration,
    timestamp: started_at,
    kpis: { [kpi]: value },
    source: 'automated',
    execution_time_ms: 12,
    warnings: [],
  });
  const records = { 'baseline.json': measured(0, baseline), 'measure.py': 'print(1)\n' };
  let [current, kept] = [baseline, 0];
  for (const [index, after] of results.entries()) {
    const [iteration, at, isKept] = [index + 1, `iterations/00${index + 1}`, after < current];
    const direction = isKept ? 'improved' : after > current ? 'regressed' : 'unchanged';
    records[`${at}/measurement.json`] = measured(iteration, current);
    records[`${at}/verification.json`] = measured(iteration, after);
    records[`${at}/proposal.md`] = `# ${title} ${iteration}\n\nThe rationale of ${title}\n`;
    records[`${at}/decision.json`] = {
      iteration,
      decision: isKept ? 'keep' : 'revert',
      strategy: 'greedy',
      kpi_deltas: { [kpi]: { before: current, after, delta: after - current, direction } },
      reasoning: options.reasoning ?? `It ${direction}`,
      apply_failed: false,
      no_proposal: false,
    };
    if (isKept) [current, kept] = [after, kept + 1];
  }
  records['manifest.json'] = {
    run_id,
    profile,
    profile_version: '1.0.0',
    started_at,
    strategy: 'greedy',
    autonomy: 'autonomous',
    iteration_budget: 10,
    convergence: { epsilon: 0.02, patience: 3 },
    scope_overrides: null,
    inherited_baseline: null,
    previous_run: null,
  };
  records['summary.json'] = {
    profile,
    run_id,
    started_at,
    updated_at: started_at,
    iterations_completed: results.length,
    iterations_kept: kept,
    iterations_reverted: results.length - kept,
    baseline: { [kpi]: baseline },
    current: { [kpi]: current },
    improvement: { [kpi]: `+${((100 * (baseline - current)) / baseline).toFixed(1)}%` },
    patience_counter: 0,
    convergence_reason: 'budget_exhausted',
    adversarial_review: 'passed',
    ...summary,
  };
  for (const [path, content] of Object.entries({ ...records, ...files })) {
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
    project.write({ [`${folder}/${run_id}/${path}`]: isRaw ? content : JSON.stringify(content) });
  }
  return run_id;
}

/** A folder with one run of `speed` for each list of values. */
export function withRuns(...runs) {
  const project = plainFolder();
  for (const [index, values] of runs.entries()) originalRun(project, index + 1, values);
  return project;
}
