import { extname } from 'node:path';
import type { RunState } from '../loop/state.js';
import type { Benchmark } from '../measure/config.js';
import { BENCHMARK_PARTS } from '../measure/config.js';
import { scriptApprovalBrief } from './approval.js';
import { compose } from './brief.js';
import { lastTry } from './measurer.js';

/** What a new script has to meet: its time in milliseconds, and the part of that which is spent in the scope. */
export const BENCHMARK_LIMITS = { shortest: 20, aim: 300, longest: 5000, share: 0.25 };

const FILES_SHOWN = 30;

const partsOf = (benchmark: Benchmark) =>
  BENCHMARK_PARTS.map((part) => {
    const { path, source } = benchmark[part];
    const language = extname(path).slice(1);
    return { language, text: `${language === 'py' ? '#' : '//'} The ${part}, as ${path}\n${source}` };
  });

/** Both scripts as one text. */
export const textOf = (benchmark: Benchmark): string =>
  partsOf(benchmark)
    .map(({ text }) => text)
    .join('\n');

export const benchmarkApprovalBrief = (benchmark: Benchmark) =>
  scriptApprovalBrief('benchmark', textOf(benchmark), partsOf(benchmark));

const { shortest, aim, longest, share } = BENCHMARK_LIMITS;

const CONTRACT = [
  'It is one file that runs by itself, with no arguments, as if it were at its `path`: a new one, such as bench/NAME. Neither script can import the other.',
  "It imports the scope's source by a relative path: not build output, and not an installed copy. Besides the project's code it uses only the standard library.",
  'It calls the scope as real users do, on realistic input of mixed sizes that it makes with a seeded generator. Use many different inputs: on a few repeated ones, a cache would pass for a gain.',
  'It checks the whole of every result, and throws if one is wrong. You cannot run it, so you cannot know a checksum. Build each input from its known answer, or check a round trip, or compare with a few plain lines of your own. A second call of the same code is no check.',
  `Kaizen times all of it, set-up and checks included. Aim at ${aim} ms, of a fixed amount of work; under ${shortest} ms or over ${longest / 1000} s is refused. At least ${share * 100}% must be spent in the scope, so keep making and checking cheap: \`===\` on strings and numbers costs far less than a deep comparison. If need be, go over the inputs several times.`,
  'It writes no file, and uses no network, timers, threads or other processes. The clock and chance decide nothing in it.',
  'It ends by printing `time_ms=` and the time of its calls. That is for whoever runs it by hand.',
];

const PROOF =
  "Kaizen runs each in a copy of the project: as it is, with the scope slowed down, and with the scope's results changed slightly. It must pass, take longer, and fail.";

export function writeBenchmarkBrief(state: RunState, files: readonly string[], advice: readonly string[]) {
  const last = state.refusedScripts.at(-1);
  const title = last ? 'Repair the benchmark' : 'Write a benchmark';
  const more = files.length > FILES_SHOWN ? [`and ${files.length - FILES_SHOWN} more`] : [];
  const intro = `${title} for the profile ${state.profile.name}. The project has none, and the run is to make this scope faster: ${state.profile.mutation_targets.defaults.join(', ')}.`;
  const brief = compose(intro, [
    { heading: "The scope's files", body: [...files.slice(0, FILES_SHOWN), ...more].join('\n'), data: 'the project' },
    {
      heading: 'Two scripts',
      body: 'Every change is timed on the **workload**. A change that gains there must not be slower on the **holdout**, which no later agent sees. So the holdout uses the same functions on input of another shape and size, and not just another seed.',
    },
    { heading: 'Each of them', body: [...CONTRACT, ...advice].map((line) => `- ${line}`).join('\n') },
    { heading: 'How they are tried', body: PROOF },
    ...lastTry(state),
    {
      heading: 'Answer',
      body: 'Read the scope first, and its tests or callers for real input and right results. Then give {workload: {path, source}, holdout: {path, source}}, each with its whole source.',
    },
  ]);
  return { title, brief, script: last?.source };
}
