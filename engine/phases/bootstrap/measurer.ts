import { dirname, posix } from 'node:path';
import { KaizenError } from '../../errors.js';
import type { Happening } from '../../loop/events.js';
import type { RunState } from '../../loop/state.js';
import { isAutonomous } from '../../loop/state.js';
import { benchmarkReader, OWN_BENCHMARK, sourceOf, writersOf } from '../../measure/builtin.js';
import type { MeasurerSource, Script } from '../../measure/config.js';
import { benchmarkOf, writeMeasurer } from '../../measure/config.js';
import type { Values } from '../../ratchet/index.js';
import type { Answer } from '../../tasks/answers.js';
import { isFlagged } from '../../tasks/answers.js';
import { scriptApprovalBrief } from '../../tasks/approval.js';
import type { Asked, Question } from '../../tasks/ask.js';
import { ask, replyTo } from '../../tasks/ask.js';
import { benchmarkApprovalBrief, writeBenchmarkBrief } from '../../tasks/benchmark.js';
import { reviewMeasurerBrief, writeMeasurerBrief } from '../../tasks/measurer.js';
import type { Places } from '../../trail/places.js';
import { configIn } from '../../trail/places.js';
import { findReusable, NOT_REVIEWED } from '../../trail/reuse.js';
import type { Effects } from '../../trial/effects.js';
import { sandboxAdvice } from '../../workspace/sandbox.js';
import type { TimeReader } from './benchmark.js';
import { adoptBenchmark } from './benchmark.js';
import { sourceInScope } from './benchmark-check.js';
import type { ContractNeeds } from './contract-check.js';
import { checkContract } from './contract-check.js';

type Needs = ContractNeeds & Pick<Effects, 'warn'>;
type Generated = Extract<MeasurerSource, { kind: 'generated' }>;

type Written = 'measurer' | 'benchmark';

const TRIES = 3;

/** The profile's command, a built-in measurer, what a model wrote for an earlier run, or something new. */
export async function getMeasurer(state: RunState, effects: Needs): Promise<Happening[]> {
  const { trail, builtins } = effects;
  const reader = benchmarkReader(state.settings.profile, builtins);
  const source = reader ? 'generate' : sourceOf(state.profile, builtins);
  if (source !== 'generate') return [ready(state, trail, source)];
  const mayReuse = state.refusedScripts.length === 0 && !replyTo(state, 'write 0');
  const earlier = mayReuse ? findReusable(dirname(trail.folder), state.profile, trail.project, 'run') : undefined;
  if (reader) {
    // The code has moved on since, so a reused benchmark is tried again.
    const benchmark = benchmarkOf(earlier?.source);
    if (benchmark) return adoptBenchmark(state, effects, reader, benchmark, earlier?.runId);
    return generate(state, benchmarkWriting(state, effects, reader));
  }
  if (earlier?.source.kind !== 'generated') return generate(state, measurerWriting(state, effects));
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

const refused = (source: string, problems: string[]): Happening => ({ type: 'measurer_refused', source, problems });

/** What differs between the things that a model writes. */
interface Writing<What extends Written> {
  what: What;
  /** What a person can do once the tries are used up. */
  lastResort: string;
  question(): Question | Promise<Question>;
  read(answer: Answer<`write_${What}`>): {
    approval: Question & { script: string };
    /** Tries it, once it may run. */
    adopt(key: string): Promise<Happening[]>;
  };
}

/** A script is written, approved and tried. One that fails goes back for repair. */
async function generate<What extends Written>(state: RunState, writing: Writing<What>): Promise<Happening[]> {
  const { what } = writing;
  const { refusedScripts } = state;
  const problems = refusedScripts.at(-1)?.problems ?? [];
  if (refusedScripts.length >= TRIES) {
    const message = `no usable ${what} after ${TRIES} tries. The last one:\n${problems.join('\n')}`;
    throw new KaizenError('measurer', message, writing.lastResort + sandboxAdvice(state.profile));
  }
  const key = String(refusedScripts.length);
  const reply = replyTo<Answer<`write_${What}`>>(state, `write ${key}`);
  if (!reply) return [ask(state, `write_${what}`, `write ${key}`, await writing.question())];
  if (reply.failure) {
    const last = problems.length > 0 ? ['The last one was refused:', ...problems] : [];
    const message = [`no ${what} was written: ${reply.failure.reason}`, ...last].join('\n');
    throw new KaizenError('agent', message, writersOf(what));
  }
  const { approval, adopt } = writing.read(reply.answer);
  if (!isAutonomous(state)) {
    const answer = replyTo<Answer<'approve'>>(state, `approve ${key}`)?.answer;
    if (!answer) return [ask(state, 'approve', `approve ${key}`, approval)];
    if (!answer.approved)
      return [refused(approval.script, [`A person rejected it${answer.note ? `: ${answer.note}` : '.'}`])];
  }
  return adopt(key);
}

const unfenced = (source: string): string => `${source.replace(/^```\w*\n(.*)\n```$/s, '$1')}\n`;

/** A measurer is tried against the contract, and then reviewed. */
const measurerWriting = (state: RunState, effects: Needs): Writing<'measurer'> => ({
  what: 'measurer',
  lastResort: "Make the KPIs' formulas more exact, or set measurement.command.",
  question: () => writeMeasurerBrief(state),
  read(answer) {
    const { language } = state.profile.measurement;
    const source = unfenced(answer.source);
    const script: Generated = { kind: 'generated', language, source };
    return {
      approval: scriptApprovalBrief('measurer', source, [{ language, text: source }]),
      async adopt(key) {
        const result = reviewed(state, effects, script, key);
        if (result) return [result];
        const { problems, values } = await checkContract(state, effects, script);
        return [problems.length > 0 ? refused(source, problems) : askReview(state, script, key, values)];
      },
    };
  },
});

const benchmarkWriting = (state: RunState, effects: Needs, reader: TimeReader): Writing<'benchmark'> => ({
  what: 'benchmark',
  lastResort: `Choose a narrower --scope. Or write your own, and ${OWN_BENCHMARK}`,
  async question() {
    const source = await sourceInScope(state, await effects.workspace.current(), reader.kit);
    return writeBenchmarkBrief(state, source.files, reader.kit.adviceFor(source));
  },
  read({ workload, holdout }) {
    const tidied = ({ path, source }: Script) => ({ path: posix.normalize(path), source: unfenced(source) });
    const benchmark = { workload: tidied(workload), holdout: tidied(holdout) };
    return {
      approval: benchmarkApprovalBrief(benchmark),
      adopt: () => adoptBenchmark(state, effects, reader, benchmark),
    };
  },
});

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
  if (isFlagged(reply.answer))
    return refused(script.source, findings.length > 0 ? findings : ['The reviewer flagged it.']);
  return ready(state, trail, script, ['generated; it passed its review.', ...findings].join(' '));
}
