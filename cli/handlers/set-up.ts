import { relative, resolve } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { realFolder } from '../../engine/workspace/project.js';
import type { Call } from '../command.js';
import { kpisInFlags } from '../forms/set-up.js';
import { answerFromFlags, commandFor, runWaitingFor } from './answering.js';

interface Flags {
  task?: string;
  process?: string;
  document?: string[];
  minimize?: string[];
  maximize?: string[];
  epsilon?: string;
}

export async function setUp(call: Call<Flags>): Promise<void> {
  const { process, document = [], minimize, maximize, epsilon, ...agentFlags } = call.flags;
  const kpis = kpisInFlags({ minimize, maximize }).map((kpi) => ({ ...kpi, epsilon }));
  const run = runWaitingFor(call.cwd, 'set_up', call.args[0]);
  const hasNoFlags = !process && !epsilon && document.length + kpis.length === 0;
  await answerFromFlags({ ...call, flags: agentFlags }, run, 'set_up', hasNoFlags, async () => {
    if (process?.trim() && kpis.length > 0)
      return {
        process,
        documents: document.map((path) => relative(run.project, resolve(realFolder(call.cwd), path)) || '.'),
        kpis,
      };
    const fix = `For example: ${commandFor('set-up', run)} --process "Approving invoices" --document sop.md --minimize lead_time:days`;
    throw new KaizenError(
      'usage',
      `set-up needs ${process?.trim() ? 'a KPI, by --minimize or --maximize' : '--process'}`,
      fix,
    );
  });
}
