import { serveDashboard } from '../../dashboard/index.js';
import { KaizenError } from '../../engine/errors.js';
import { findProject } from '../../engine/index.js';
import { oneLine } from '../../engine/system/text.js';
import type { Call } from '../command.js';
import { print, say } from '../output.js';
import { followFleet, type QueueFlags } from '../queue.js';

export async function showDashboard(call: Call<QueueFlags & { port?: string; all?: boolean }>): Promise<void> {
  const { port, all } = call.flags;
  if (port !== undefined && !(/^\d+$/.test(port) && Number(port) <= 65_535))
    throw new KaizenError(
      'usage',
      `"${oneLine(port, 40)}" is not a port`,
      'Give a number up to 65535; 0 takes a free one.',
    );
  const project = findProject(call.cwd);
  const options = {
    port: port === undefined ? undefined : Number(port),
    all,
    readFleet: await followFleet(call.flags),
  };
  const { close, ...address } = await serveDashboard(project, options);
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.once(signal, close);
  say(
    `The dashboard of ${oneLine(project, 300)}. Whoever has this link can read and act on the runs of all your projects. Ctrl-C ends it.`,
  );
  print(call, { ...address, project }, () => address.url);
}
