// Loads the fleet, and so BullMQ, only where a queue is configured.
import { KaizenError, messageOf } from '../engine/errors.js';
import type { FleetStatus } from '../pages/fleet-data.js';
import type { Call } from './command.js';
import { say, warn } from './output.js';

const FETCH_MS = 15_000;

export interface QueueFlags {
  queue?: string;
}

const urlOf = ({ queue }: QueueFlags): string | undefined => queue ?? (process.env.KAIZEN_QUEUE || undefined);

export async function openFleet(flags: QueueFlags) {
  const url = urlOf(flags);
  if (url === undefined)
    throw new KaizenError(
      'usage',
      'no queue was named',
      'Set KAIZEN_QUEUE, or add --queue, to such as redis://127.0.0.1:6379.',
    );
  // This overwrites the arguments, where any user's `ps` would show the password.
  if (flags.queue) process.title = 'kaizen';
  const fleet = await import('../fleet/index.js');
  return { ...fleet, address: fleet.parseAddress(url) };
}

/** Where a queue is configured, brings the trails of its ended runs into the history. */
export async function fetchFleetRuns(flags: QueueFlags): Promise<void> {
  if (urlOf(flags) === undefined) return;
  const { address, withQueue, statusOf, fetchEnded } = await openFleet(flags);
  const problems = await withQueue(address, statusOf).then(
    ({ jobs }) => fetchEnded(jobs),
    (error) => [`The fleet's latest runs may be missing: ${messageOf(error)}`],
  );
  problems.forEach(warn);
}

/** For the dashboard: a function that reads the queue, if one is configured. Trails are fetched in the background. */
export async function followFleet(flags: QueueFlags): Promise<(() => Promise<FleetStatus>) | undefined> {
  if (urlOf(flags) === undefined) return undefined;
  const { address, withQueue, statusOf, fetchEnded } = await openFleet(flags);
  const read = () => withQueue(address, statusOf);
  const said = new Set<string>();
  const fetch = async () => {
    // The fleet's page says when the queue is down.
    for (const problem of await read().then(
      ({ jobs }) => fetchEnded(jobs),
      () => [],
    ))
      if (!said.has(problem) && said.add(problem)) warn(problem);
    setTimeout(fetch, FETCH_MS).unref();
  };
  void fetch();
  return read;
}

/** A run that a worker made is not in this clone until its trail is fetched. That needs no queue. */
export async function fetchNamedRun({ cwd, args }: Pick<Call, 'cwd' | 'args'>): Promise<void> {
  const fetched = await (await import('../wiring/fleet/arrivals.js')).fetchRunIfMissing(cwd, args[0]);
  if (fetched) say(`Fetched the trail of ${fetched} from the remote.`);
}
