// What is done with the release to make each fixture.
import { setTimeout as sleep } from 'node:timers/promises';
import { ANALYSIS, lowerTo, PASSED } from '../../mcp/client.js';
import { agentCommand, SOP, VALUES } from '../common.js';
import type { Recorder } from './recorder.js';

const run = (steps: (string | number)[] = VALUES, ...flags: string[]) => [
  ...['run', 'score', '--agent-command', agentCommand(...steps)],
  ...['--budget', String(steps.length), ...flags],
];
const GENERATED = { measurement: { tool_generation: true, language: 'python' } };
const PROCESS = ['run', 'process-improvement', '--budget', '1'];
const SET_UP = ['set-up', '--process', 'Paying invoices', '--document', 'sop.md', '--minimize', 'lead_time:days'];
/** The second candidate is the best of each iteration. */
const CANDIDATES = run(
  VALUES.map((value) => `echo $(( ${value} + (KAIZEN_CANDIDATE - 2) * (KAIZEN_CANDIDATE - 2) )) > src/value`),
  ...['--candidates', '3'],
);
const NESTED = `export function fee(order) {
  if (order) {
    if (order.express) {
      if (order.weight > 10) {
        return 20;
      }
    }
  }
  return 5;
}
`;

/** Takes the bundled process profile as far as this many of its commands. */
async function office(project: Recorder, count: number) {
  project.write({ 'sop.md': SOP });
  project.home.write({ 'daily.md': SOP.replace('weekly', 'daily') });
  const propose = ['propose', '--file', project.home.path('daily.md'), '--title', 'Sign daily', '--plan', 'At nine'];
  const commands = [PROCESS, SET_UP, ['report', 'lead_time=6'], propose, ['approve', '--release']];
  for (const args of commands.slice(0, count)) await project.released(3, args);
}

export const SCENARIOS: Record<string, (project: Recorder) => Promise<unknown>> = {
  'ended-decisions': (project) => {
    project.score({ convergence: { patience: 9 } }, { 'src/old': 'old\r\nlines', 'src/notes': 'one\n' });
    project.write({ 'src/notes': 'my own work\n' });
    const first = "echo 90 > src/value; rm src/old; echo new > 'src/a file'; printf 'a\\0b' > src/data";
    const reverts = [
      95,
      'echo same > src/notes',
      'echo "echo score=1" > bench.sh',
      'echo 80 > src/value; touch src/broken',
    ];
    return project.released(0, run([first, ...reverts, 95, 'true', 70]));
  },
  'ended-merged-and-next': async (project) => {
    await project.score().released(0, run([90, 95]));
    await project.released(0, ['merge']);
    await project.released(0, run([95, 70, 75]));
  },
  'ended-flagged': (project) => {
    const findings = [{ severity: 'critical', text: 'It lowers the number, and does no less work.' }];
    const first = { analyze: [{ analysis: 'No hypotheses.' }] };
    return project.score().overMcp('review_run', { first }, ({ submit }) => submit({ verdict: 'flagged', findings }));
  },
  'ended-holdout': (project) => {
    const holdout = { command: 'echo "score=$(cat src/value src/hidden | sort -n | tail -1)"' };
    project.score({ holdout }, { 'src/hidden': '0\n' });
    return project.released(0, run([90, 'echo 80 > src/value; echo 200 > src/hidden', 70]));
  },
  'ended-refactoring': (project) =>
    project
      .repository({ 'src/fee.js': NESTED, 'package.json': '{"type": "module"}\n' })
      .released(0, ['run', 'code-refactoring', '--autonomy', 'autonomous', '--budget', '1', '--guard', 'true']),
  'ended-candidates': (project) => project.score().released(0, CANDIDATES),
  'ended-noisy': (project) => {
    const bench = 'echo "score=$(cat src/value).$(od -An -N2 -tu2 /dev/urandom | tr -d " ")"\n';
    return project.score({}, { 'bench.sh': bench }).released(0, run());
  },
  'ended-in-place': (project) => project.score().released(0, run(VALUES, '--in-place')),
  'ended-by-a-model': (project) =>
    project.score().withApi([...VALUES.flatMap((value) => [ANALYSIS, lowerTo(value)]), PASSED]),
  'ended-supervised': async (project) => {
    await project.score().released(3, run([90, 60, 1], '--autonomy', 'supervised'));
    await project.released(3, ['approve']);
    await project.released(3, ['reject', '--note', 'Too bold', '--agent-command', agentCommand(...VALUES)]);
    await project.released(0, ['approve', '--release']);
  },
  'ended-failed': (project) => project.score({}, { 'src/broken': '' }).released(1, run()),
  'ended-stopped-twice': (project) =>
    project.score({ iteration_budget: 9 }).overMcp('analyze', { nth: 4 }, async ({ stop }) => {
      await stop();
      await stop();
    }),

  'paused-write-measurer': (project) => project.score(GENERATED).overMcp('write_measurer'),
  'paused-review-measurer': (project) =>
    project.score(GENERATED).overMcp('review_measurer', { first: { write_measurer: [{ source: 'print("many")' }] } }),
  'paused-approve-measurer': (project) => project.score({ ...GENERATED, autonomy: 'supervised' }).overMcp('approve'),
  'paused-analyze': (project) => project.score().overMcp('analyze', { nth: 2 }),
  'paused-propose': (project) => project.score().overMcp('propose', { nth: 2 }),
  'paused-review-run': (project) => project.score().overMcp('review_run'),
  'paused-approve': (project) => project.score().released(3, run(VALUES, '--autonomy', 'hybrid(2)')),
  'paused-tradeoff': (project) => {
    const kpis = ['score', 'size'].map((name) => ({ name, direction: 'minimize' }));
    const bench = 'echo "score=$(cat src/value)"; echo "size=$(cat src/size)"\n';
    project.score({ kpis, autonomy: 'hybrid(3)' }, { 'bench.sh': bench, 'src/size': '1\n' });
    return project.released(3, run([90, 95, 'echo 70 > src/value; echo 2 > src/size']));
  },
  'paused-set-up': (project) => office(project, 1),
  'paused-report-baseline': (project) => office(project, 2),
  'paused-propose-by-person': (project) => office(project, 3),
  'paused-report-change': (project) => office(project, 5),

  'killed-in-verify': (project) => project.score().killed('before:verified:2', run()),
  'killed-after-commit': (project) => project.score().killed('before:decided:1', run()),
  'killed-before-branch-moved': (project) => project.score().killed('after:decided:1', run()),
  'killed-among-candidates': (project) => project.score().killed('before:auditioned:2', CANDIDATES),
  'killed-in-place': (project) => project.score().killed('before:verified:2', run(VALUES, '--in-place')),
  'killed-in-place-after-commit': (project) => project.score().killed('before:decided:1', run(VALUES, '--in-place')),

  // All that a kaizen home holds: a profile, settings, a paused `--user` run, and schedules, one of them with a result.
  home: async (project) => {
    project.score();
    const profile = project.read('.kaizen/profiles/score/PROFILE.md').replace('name: score', 'name: mine');
    const config = { format_version: 1, agent_command: agentCommand(...VALUES), agent_timeout: 600 };
    project.home.write({ 'profiles/mine/PROFILE.md': profile, 'config.json': JSON.stringify(config) });
    await project.released(0, ['schedule', 'add', 'score', '--cron', '* * * * * *', '--budget', '1']);
    await sleep(1500);
    await project.released(0, ['daemon', '--once']);
    const timing = ['--every', 'biweekly', '--at', '03:30', '--until', '07:00', '--tz', 'Europe/Berlin'];
    await project.released(0, ['schedule', 'add', 'mine', ...timing, '--notify', 'true']);
    await project.released(3, ['run', 'mine', '--user', '--autonomy', 'hybrid(2)']);
  },
};
