import type { MeasurerConfig } from '../../engine/measure/config.js';
import type { FileChange, Veto } from '../../engine/workspace/change.js';
import type { Subject } from '../../engine/workspace/workspace.js';
import { itemsInFiles, worth } from './configuration/checklist.js';
import { projectCommands } from './configuration/commands.js';
import { settingsVeto } from './grants.js';
import { textVeto, topicsVeto } from './padding.js';

const SETTINGS_FILE = /^\.claude\/settings[^/]*\.json$/;
const TEXT_FILE = /^((\.claude\/)?CLAUDE\.md|\.claude\/rules\/.+\.md)$/;

/** Returns the first veto against these changes, whoever proposes them. The changes may or may not be on disk yet. */
export function configurationVeto(
  changes: readonly FileChange[],
  source: Pick<Subject, 'root' | 'all'>,
  { project }: Pick<MeasurerConfig, 'project'>,
): Veto | undefined {
  const toFile = (change: FileChange): Veto | undefined => {
    if (SETTINGS_FILE.test(change.path)) return settingsVeto(change, projectCommands(source.root, project));
    if (TEXT_FILE.test(change.path)) return textVeto(change, source);
    const text = `${change.path} is not CLAUDE.md, a settings file or a Markdown rule, which are all that this profile changes`;
    return { code: 'not_configuration', text };
  };
  const veto = changes.map(toFile).find(Boolean) ?? topicsVeto(changes, source);
  if (veto) return veto;
  // While a run waits for approval, a session may save a first memory. That gain is not this change's.
  const [before = 0, after = 0] = (['before', 'after'] as const).map((side) =>
    worth(itemsInFiles(source.root, changes, side)),
  );
  return after > before ? undefined : { code: 'earns_nothing', text: 'it completes no item of the checklist' };
}
