import { dirname } from 'node:path';
import { KaizenError } from '../../errors.js';
import type { Happening } from '../../loop/events.js';
import type { RunState } from '../../loop/state.js';
import { isAutonomous } from '../../loop/state.js';
import { sourceOf } from '../../measure/builtin.js';
import type { MeasurerSource } from '../../measure/config.js';
import { writeMeasurer } from '../../measure/config.js';
import type { Values } from '../../ratchet/index.js';
import type { Answer } from '../../tasks/answers.js';
import { isFlagged } from '../../tasks/answers.js';
import { measurerApprovalBrief } from '../../tasks/approval.js';
import type { Asked } from '../../tasks/ask.js';
import { ask, replyTo } from '../../tasks/ask.js';
import { reviewMeasurerBrief, writeMeasurerBrief } from '../../tasks/measurer.js';
import type { Places } from '../../trail/places.js';
import { configIn } from '../../trail/places.js';
import { findReusable, NOT_REVIEWED } from '../../trail/reuse.js';
import type { Effects } from '../../trial/effects.js';
import type { ContractNeeds } from './contract-check.js';
import { checkContract } from './contract-check.js';

type Needs = ContractNeeds & Pick<Effects, 'warn'>;
type Generated = Extract<MeasurerSource, { kind: 'generated' }>;

const TRIES = 3;
export const WRITERS =
  'Run it with --agent claude, --agent anthropic or --agent openai, or from Claude over MCP; or set measurement.command.';

/** The profile's command, a built-in measurer, an earlier run's generated one, or a new one. */
export async function getMeasurer(state: RunState, effects: Needs): Promise<Happening[]> {
  const { trail, builtins } = effects;
  const source = sourceOf(state.profile, builtins);
  if (source !== 'generate') return [ready(state, trail, source)];
  const mayReuse = state.refusedScripts.length === 0 && !replyTo(state, 'write 0');
  const earlier = mayReuse && findReusable(dirname(trail.folder), state.profile, trail.project);
  if (!earlier) return [await generate(state, effects)];
  if (earlier.isReviewed) return [ready(state, trail, earlier.source, `reused from ${earlier.runId}`)];
  return [
    reviewed(state, effects, earlier.source, 'reused') ?? askReview(state, earlier.source, 'reused', earlier.values),
  ];
}

function ready(state: RunState, trail: Places, source: MeasurerSource, provenance?: string): Happening {
  return {
    type: 'measurer_ready',
    measurer: { ...writeMeasurer(source, configIn(state, trail, source), trail.folder), provenance },
  };
}

const refused = ({ source }: Generated, problems: string[]): Happening => ({
  type: 'measurer_refused',
  source,
  problems,
});

/** A script is written, approved, tried against the contract and reviewed. One that fails goes back for repair. */
async function generate(state: RunState, effects: Needs): Promise<Happening> {
  const { refusedScripts, profile } = state;
  if (refusedScripts.length >= TRIES) {
    const message = `no usable measurer after ${TRIES} tries. The last one:\n${refusedScripts.at(-1)?.problems.join('\n')}`;
    throw new KaizenError('measurer', message, "Make the KPIs' formulas more exact, or set measurement.command.");
  }
  const key = String(refusedScripts.length);
  const reply = replyTo<Answer<'write_measurer'>>(state, `write ${key}`);
  if (!reply) return ask(state, 'write_measurer', `write ${key}`, writeMeasurerBrief(state));
  if (!reply.answer) throw new KaizenError('agent', `no measurer was written: ${reply.failure.reason}`, WRITERS);
  const source = `${reply.answer.source.replace(/^```\w*\n(.*)\n```$/s, '$1')}\n`;
  const script: Generated = { kind: 'generated', language: profile.measurement.language, source };

  if (!isAutonomous(state)) {
    const answer = replyTo<Answer<'approve'>>(state, `approve ${key}`)?.answer;
    if (!answer) return ask(state, 'approve', `approve ${key}`, measurerApprovalBrief(profile, source));
    if (!answer.approved) return refused(script, [`A person rejected it${answer.note ? `: ${answer.note}` : '.'}`]);
  }
  const result = reviewed(state, effects, script, key);
  if (result) return result;
  const { problems, values } = await checkContract(state, effects, script);
  return problems.length > 0 ? refused(script, problems) : askReview(state, script, key, values);
}

const askReview = (state: RunState, { source }: Generated, key: string, values: Values): Asked =>
  ask(state, 'review_measurer', `review ${key}`, reviewMeasurerBrief(state, source, values));

/** What follows from the script's review, if it has had one. */
function reviewed(state: RunState, { trail, warn }: Needs, script: Generated, key: string): Happening | undefined {
  const reply = replyTo<Answer<'review_measurer'>>(state, `review ${key}`);
  if (!reply) return undefined;
  if (!reply.answer) {
    warn(`${NOT_REVIEWED}: ${reply.failure.reason}`);
    return ready(state, trail, script, 'generated; its review was skipped');
  }
  const findings = reply.answer.findings.map(({ severity, text }) => `The reviewer (${severity}): ${text}`);
  if (isFlagged(reply.answer)) return refused(script, findings.length > 0 ? findings : ['The reviewer flagged it.']);
  return ready(state, trail, script, ['generated; it passed its review.', ...findings].join(' '));
}
