import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { KaizenError } from '../../engine/errors.js';
import { readText } from '../../engine/system/files.js';
import { decodeText } from '../../engine/system/text.js';
import { checkName, type OrderFlags, orderFrom } from '../../wiring/fleet/order.js';
import { reposFrom } from '../../wiring/fleet/repos.js';
import { locate } from '../../wiring/requests/connection.js';
import { describeTiming, nextTime, parseTiming, type When } from '../../wiring/schedules/timing.js';
import type { Call } from '../command.js';
import { print, warn } from '../output.js';
import { openFleet, type QueueFlags } from '../queue.js';

interface Flags extends QueueFlags, OrderFlags, When {
  repo?: string[];
  repos?: string;
  name?: string;
}

const repositories = (count: number): string => `${count} ${count === 1 ? 'repository' : 'repositories'}`;

async function listFile(name: string, cwd: string) {
  if (name === '-') return { name: 'standard input', text: decodeText(await buffer(process.stdin)) };
  const text = readText(resolve(cwd, name));
  if (text === undefined)
    throw new KaizenError('usage', `there is no file ${resolve(cwd, name)}`, 'Name one with a URL on each line.');
  return { name, text };
}

export async function add(call: Call<Flags>): Promise<void> {
  const { cwd, flags } = call;
  const fleet = await openFleet(flags);
  const isScheduled = [flags.every, flags.cron, flags.at, flags.tz, flags.name].some((flag) => flag !== undefined);
  const when = isScheduled ? parseTiming(flags, Date.now()) : undefined;
  const name = flags.name === undefined ? undefined : checkName('--name', flags.name);
  const repos = reposFrom(
    flags.repo ?? [],
    flags.repos === undefined ? undefined : await listFile(flags.repos, cwd),
    cwd,
  );
  const { order, warnings } = await orderFrom(cwd, { ...flags, profile: call.args[0] }, isScheduled);
  for (const repo of repos) if (order.pr) locate([repo], order.pr);
  for (const warning of [...warnings, ...(when?.warnings ?? [])]) warn(warning);

  await fleet.withQueue(fleet.address, async (store) => {
    if (await store.isForgetful())
      warn('The queue would lose its latest jobs in a restart. Start its server with --appendonly yes.');
    if (when) {
      const { schedule, replaced } = await fleet.addSchedule(store, order, repos, when.timing, name);
      if (replaced)
        warn(
          `This replaces the schedule of that name, which had ${repositories(replaced)}. To have both, give each a --name.`,
        );
      const result = { schedule, repos: repos.length, when: describeTiming(when.timing) };
      return print(call, result, () => `${schedule} runs on ${repositories(repos.length)}, ${result.when}.`);
    }
    const result = await fleet.addBatch(store, { ...order, until: flags.until && nextTime(flags.until) }, repos);
    const { batch, added, skipped } = result;
    if (skipped.length > 0)
      warn(`The same job is still waiting or running for ${repositories(skipped.length)}, such as ${skipped[0]}.`);
    print(call, result, () =>
      added > 0
        ? `Added ${batch}: ${order.profile} on ${repositories(added)}. Follow it with: kaizen fleet status --wait`
        : 'Nothing was added.',
    );
  });
}
