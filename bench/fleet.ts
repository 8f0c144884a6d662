// The fleet on one machine: a real Valkey on loopback, bare repositories, and workers with a home each.
// `npm run bench -- fleet` takes about 25 minutes. `tsx bench/fleet.ts speed|kills [REPOSITORIES]` runs one part.
import { loadavg } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { entryAt, walk } from '../engine/system/files.js';
import { branchesOf, cloneOf, has, LOWER, startFleet } from '../tests/fleet/support.js';
import { enterSandbox } from '../tests/support/sandbox.js';
import { type Row, speedTable } from './row.js';

const WAIT_SECONDS = 1;
const PLAIN_RUNS = 5;
const NIGHT = { jobs: 10_000, hours: 8 };
const AGENT = ['--agent-command', LOWER];

type Fleet = Awaited<ReturnType<typeof startFleet>>;

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const bytesIn = (folder: string) =>
  sum(walk(folder, () => false).map((path) => entryAt(join(folder, path))?.size ?? 0));

async function seconds(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

/** The server's counters, and the memory that its keys take. */
async function usageOf({ valkey }: Fleet) {
  const redis = new Redis(valkey.url);
  const stats = await redis.info('stats');
  const stat = (name: string) => Number(new RegExp(`^total_${name}:(\\d+)`, 'm').exec(stats)?.[1]);
  const sizes = await Promise.all((await redis.keys('*')).map((key) => redis.memory('USAGE', key, 'SAMPLES', 0)));
  redis.disconnect();
  const traffic = stat('net_input_bytes') + stat('net_output_bytes');
  return { commands: stat('commands_processed'), traffic, memory: sum(sizes.map(Number)) };
}

/** Runs a batch on fresh repositories. Commit ids hold the time and run ids the order, so a branch is its trees and titles. */
async function batch(count: number, serve: (fleet: Fleet) => Promise<unknown>) {
  const fleet = await startFleet({ measurement: { command: `sleep ${WAIT_SECONDS}; sh bench.sh` } });
  try {
    const remotes = Array.from({ length: count }, (_, index) =>
      fleet.remote(`r${index}`, { 'src/value': `${100 + index}\n` }),
    );
    const before = bytesIn(fleet.remotes);
    const time = await seconds(() => fleet.add(remotes, 'score', ...AGENT).then(() => serve(fleet)));
    const usage = { ...(await usageOf(fleet)), pushed: bytesIn(fleet.remotes) - before };
    const { jobs } = await fleet.status();
    const done = jobs.filter(({ state, summary }) => state === 'done' && summary.iterations_kept === 2).length;
    const branches = remotes.map((remote) =>
      branchesOf(remote)
        .map((branch) => remote.git('log', '--format=%T %s', branch))
        .join('\n\n'),
    );
    return { time, usage, done, branches };
  } finally {
    await fleet.stop();
  }
}

const onWorkers = (count: number) => (fleet: Fleet) =>
  Promise.all(Array.from({ length: count }, () => fleet.worker(['--drain']).done));

/** Four workers. One of them is killed and replaced every few seconds, and halfway the server too. */
const disturbed = (kills: number, spanSeconds: number) => async (fleet: Fleet) => {
  const workers = Array.from({ length: 4 }, () => fleet.worker(['--drain']));
  for (let kill = 1; kill <= kills; kill++) {
    await sleep((2000 * Math.random() * spanSeconds) / kills);
    const index = Math.floor(Math.random() * workers.length);
    if (!workers[index].child.kill('SIGKILL')) throw new Error('the batch ended before the last kill');
    workers[index] = fleet.worker(['--drain']);
    if (kill === Math.ceil(kills / 2))
      await fleet.valkey
        .stop()
        .then(() => sleep(2000))
        .then(fleet.valkey.start);
  }
  await Promise.all(workers.map(({ done }) => done));
};

/** The same run by `kaizen run`, in a clone that is there already. */
async function plainSeconds(): Promise<number> {
  const times: number[] = [];
  await batch(1, async (fleet) => {
    for (let run = 0; run < PLAIN_RUNS; run++) {
      const clone = cloneOf(fleet.remote(`plain-${run}`));
      times.push(await seconds(() => clone.kaizen('run', fleet.desk.path('.kaizen/profiles/score'), ...AGENT)));
      if (clone.trail().json('summary.json').iterations_kept !== 2)
        throw new Error('a plain run did not keep both changes');
    }
  });
  return sum(times) / PLAIN_RUNS;
}

async function calm(count: number, workers: number) {
  const result = await batch(count, onWorkers(workers));
  if (result.done !== count) throw new Error(`only ${result.done} of ${count} jobs kept both changes`);
  return { ...result, load: loadavg()[0] };
}

async function benchKills(count: number): Promise<string> {
  const [kills, usual] = [Math.ceil(count / 3), await calm(count, 4)];
  const shaken = await batch(count, disturbed(kills, usual.time * 0.7));
  const same = shaken.branches.filter((branches, index) => branches === usual.branches[index]).length;
  return speedTable([
    {
      what: `${kills} kills of workers, and one of the server`,
      baseline: `undisturbed: ${usual.time.toFixed(0)} s`,
      target: 'the same branches',
      measured: `${same} of ${count} repositories (${shaken.time.toFixed(0)} s)`,
      met: same === count && shaken.done === count,
    },
  ]);
}

async function benchSpeed(count: number): Promise<string> {
  const [plain, one, two, four] = [
    await plainSeconds(),
    await calm(count, 1),
    await calm(count, 2),
    await calm(count, 4),
  ];
  const speedUp = (workers: number, { time }: typeof one): Row => ({
    what: `${count} repositories on ${workers} workers`,
    baseline: `on 1 worker: ${one.time.toFixed(0)} s`,
    target: 'at least 85% of linear',
    measured: `${((100 * one.time) / time / workers).toFixed(0)}% (${time.toFixed(0)} s)`,
    met: one.time / time / workers >= 0.85,
  });
  const added = one.time / count - plain;
  const rows = [
    speedUp(2, two),
    speedUp(4, four),
    {
      what: 'What the queue, clone and pushes add to a job',
      baseline: `\`kaizen run\`: ${plain.toFixed(1)} s`,
      target: 'under 2 s',
      measured: `${added.toFixed(2)} s`,
      met: added < 2,
    },
  ];
  const { commands, traffic, memory, pushed } = one.usage;
  const bytes = (total: number) =>
    `${(total / count / 1e3).toFixed(1)} kB | ${(((total / count) * NIGHT.jobs) / 1e6).toFixed(0)} MB`;
  return [
    speedTable(rows),
    '',
    `| Use | A job | ${NIGHT.jobs} jobs |`,
    '|---|---|---|',
    `| Server commands, those in scripts too | ${Math.round(commands / count)} | ${Math.round(((commands / count) * NIGHT.jobs) / NIGHT.hours / 3600)} a second for ${NIGHT.hours} hours |`,
    `| Traffic to and from the server | ${bytes(traffic)} |`,
    `| Server memory | ${bytes(memory)} |`,
    `| Branch and trail in the repository | ${bytes(pushed)} |`,
    '',
    `Load after 1, 2 and 4 workers: ${[one, two, four].map(({ load }) => load.toFixed(1)).join(', ')}`,
  ].join('\n');
}

const PARTS = { speed: benchSpeed, kills: benchKills };

export async function benchFleet(parts = Object.keys(PARTS), count = 60): Promise<string> {
  if (!has('valkey-server')) return 'Skipped: there is no valkey-server on the PATH.';
  const tables = [];
  for (const part of parts) tables.push(await PARTS[part](count));
  return tables.join('\n\n');
}

if (process.argv[1]?.endsWith('fleet.ts')) {
  const [part = 'speed', count = 60] = process.argv.slice(2);
  const leave = enterSandbox();
  console.log(await benchFleet([part], Number(count)).finally(leave));
}
