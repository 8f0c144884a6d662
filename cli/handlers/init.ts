import { findProject } from '../../engine/index.js';
import { columns } from '../../engine/system/text.js';
import { initProject } from '../../mcp/index.js';
import type { Call } from '../command.js';
import { paint, print } from '../output.js';

export async function init(call: Call<{ force?: boolean }>): Promise<void> {
  const project = findProject(call.cwd);
  const { files, clients } = await initProject(project, call.flags.force ?? false);
  print(call, { project, files, clients }, () => {
    const isAnyKept = files.some(({ outcome }) => outcome === 'kept');
    const blocks = [
      columns(files.map(({ outcome, path }) => [outcome, path])).join('\n'),
      isAnyKept &&
        "What is marked `kept` differs from this kaizen's. `kaizen init --force` replaces it, and keeps each earlier skill or subagent as a .bak file.",
      `Start Claude Code in ${project}, allow the kaizen server, and type: /kaizen code-refactoring`,
      'To keep the code that agents write away from your home folder and the network, put {"sandbox": true} in .kaizen/config.json. `kaizen doctor` says whether that works here.',
      ...clients.map(
        ({ client, file, snippet }) => `${paint('bold', client)}: add to ${file}\n${JSON.stringify(snippet)}`,
      ),
    ];
    return blocks.filter(Boolean).join('\n\n');
  });
}
