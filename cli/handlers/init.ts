import { columns } from '../../engine/trail/report.js';
import { findProject } from '../../engine/workspace/project.js';
import { install } from '../../mcp/init/install.js';
import { otherClients } from '../../mcp/init/servers.js';
import type { Call } from '../command.js';
import { paint, print } from '../output.js';

export async function init(call: Call<{ force?: boolean }>): Promise<void> {
  const project = findProject(call.cwd);
  const files = install(project, call.flags.force ?? false);
  const clients = otherClients(project);
  print(call, { project, files, clients }, () => {
    const isAnyKept = files.some(({ outcome }) => outcome === 'kept');
    const blocks = [
      columns(files.map(({ outcome, path }) => [outcome, path])).join('\n'),
      isAnyKept &&
        "What is marked `kept` differs from this kaizen's. `kaizen init --force` replaces it, and keeps each earlier skill or subagent as a .bak file.",
      `Start Claude Code in ${project}, allow the kaizen server, and type: /kaizen code-refactoring`,
      ...clients.map(
        ({ client, file, snippet }) => `${paint('bold', client)}: add to ${file}\n${JSON.stringify(snippet)}`,
      ),
    ];
    return blocks.filter(Boolean).join('\n\n');
  });
}
