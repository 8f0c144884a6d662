import { dirname } from 'node:path';
import { KaizenError } from '../../errors.js';
import { describeMeasurer, type Measurer, type MeasurerSource, sourceOf } from '../../measure/measurer.js';
import { findReusable, NOT_REVIEWED } from '../../measure/reuse.js';
import type { Values } from '../../ratchet/index.js';
import { ask } from '../ask.js';
import { reviewMeasurerBrief, writeMeasurerBrief } from '../briefs/measurer.js';
import { measurerApprovalBrief } from '../briefs/person.js';
import type { Run } from '../run.js';
import { isAutonomous } from '../state.js';
import { checkContract } from './contract-check.js';

const TRIES = 3;
export const WRITERS =
  'Run it with --agent claude, --agent anthropic or --agent openai, or from Claude over MCP; or set measurement.command.';

function describe(run: Run, source: MeasurerSource): Measurer {
  const { profile, settings } = run.state;
  return describeMeasurer(source, profile, {
    project: run.project,
    user: settings.user || undefined,
    profile_dir: settings.profile_file && dirname(settings.profile_file.file),
  });
}

/** What is wrong with a script, or how it passed. Nothing while a task is open. */
type Finding = string[] | string | undefined;

async function examine(run: Run, draft: Measurer, source: string, key: string): Promise<Finding> {
  if (!isAutonomous(run.state)) {
    const answer = ask(run, 'approve', `approve ${key}`, () => measurerApprovalBrief(run, source))?.answer;
    if (!answer) return undefined;
    if (!answer.approved) return [`A person rejected it${answer.note ? `: ${answer.note}` : '.'}`];
    if (answer.release) run.record({ type: 'released' });
  }
  const isChecked = run.state.outcomes[`review ${key}`];
  const { problems, values } = isChecked ? { problems: [], values: {} } : await checkContract(run, draft);
  return problems.length > 0 ? problems : reviewed(run, source, key, values);
}

function reviewed(run: Run, source: string, key: string, values: Values): Finding {
  const review = ask(run, 'review_measurer', `review ${key}`, () => reviewMeasurerBrief(run, source, values));
  if (!review) return undefined;
  if (!review.answer) {
    run.warn(`${NOT_REVIEWED}: ${review.failure.reason}`);
    return 'generated; its review was skipped';
  }
  const { verdict, findings } = review.answer;
  const texts = findings.map(({ severity, text }) => `The reviewer (${severity}): ${text}`);
  if (verdict === 'flagged' || findings.some(({ severity }) => severity === 'critical')) {
    return texts.length > 0 ? texts : ['The reviewer flagged it.'];
  }
  return ['generated; it passed its review.', ...texts].join(' ');
}

async function generate(run: Run): Promise<void> {
  const { drafts, profile } = run.state;
  if (drafts.length >= TRIES) {
    const message = `no usable measurer after ${TRIES} tries. The last one:\n${drafts.at(-1)?.problems.join('\n')}`;
    throw new KaizenError('measurer', message, "Make the KPIs' formulas more exact, or set measurement.command.");
  }
  const key = String(drafts.length);
  const reply = ask(run, 'write_measurer', `write ${key}`, () => writeMeasurerBrief(run));
  if (!reply) return;
  if (!reply.answer) throw new KaizenError('agent', `no measurer was written: ${reply.failure.reason}`, WRITERS);
  const source = `${reply.answer.source.replace(/^```\w*\n(.*)\n```$/s, '$1')}\n`;
  const draft = describe(run, { kind: 'generated', language: profile.measurement.language, source });
  settle(run, draft, source, await examine(run, draft, source, key));
}

function settle(run: Run, measurer: Measurer, source: string, result: Finding): void {
  if (Array.isArray(result)) run.record({ type: 'measurer_refused', source, problems: result });
  else if (result) run.record({ type: 'measurer_ready', measurer: { ...measurer, provenance: result } });
}

/** The profile's command, a built-in measurer, an earlier run's generated one, or a new one. */
export async function getMeasurer(run: Run): Promise<void> {
  const { profile, drafts, outcomes } = run.state;
  const source = sourceOf(profile, run.toolkit.measurers);
  if (source !== 'generate') return run.record({ type: 'measurer_ready', measurer: describe(run, source) });
  const isFirstLook = drafts.length === 0 && Object.keys(outcomes).every((key) => key === 'review reused');
  const earlier = isFirstLook ? findReusable(dirname(run.folder), profile, run.project) : undefined;
  if (!earlier) return generate(run);
  const script = earlier.source.source;
  const result = earlier.isReviewed ? `reused from ${earlier.runId}` : reviewed(run, script, 'reused', earlier.values);
  settle(run, describe(run, earlier.source), script, result);
}
