import { isUtf8 } from 'node:buffer';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { RuleContext, RuleProposal, TextEdit } from '../../../agents/builtin.js';
import { redact } from '../../../engine/system/environment.js';
import { entryAt, readBytes, readText } from '../../../engine/system/files.js';
import { resolveEdits } from '../../../engine/workspace/edits.js';
import { canonicalPath, unsafePath } from '../../../engine/workspace/paths.js';
import { ignoredByGit, liveFiles } from '../../../engine/workspace/project.js';
import { Scope } from '../../../engine/workspace/scope.js';
import { CHECKLIST, ITEMS, itemsElsewhere, itemsInFiles, worth } from '../configuration/checklist.js';
import { endsOpen } from '../configuration/markdown.js';
import { historyOf } from '../transcripts/history.js';
import { configurationVeto } from '../veto.js';
import { type Draft, draftsFor } from './drafts.js';
import { isOrdinary } from './repository.js';

/** The draft as an edit to the first file that may take it. A file that exists comes before a new one. */
async function editFor(draft: Draft, { root, config }: RuleContext): Promise<TextEdit | undefined> {
  const scope = new Scope({ defaults: config.scope, immutable: config.immutable });
  const ignored = config.in_place ? [] : await ignoredByGit(root, draft.paths);
  const paths = draft.paths.filter(
    (path) =>
      scope.allows(path) && !ignored.includes(path) && !unsafePath(root, path) && canonicalPath(root, path) === path,
  );
  const existing = paths.filter((path) => path.endsWith('.md') && entryAt(join(root, path)));
  for (const path of [...existing, ...paths]) {
    const bytes = readBytes(join(root, path));
    // Writing back a file in another encoding would change more than it adds.
    if (bytes && (!isUtf8(bytes) || bytes.includes(0))) continue;
    const content = draft.write(bytes?.toString());
    if (content !== undefined) return { path, content };
  }
  return undefined;
}

/** Adds one missing item of the checklist, using only facts from the repository and the transcripts. */
export async function proposeConfiguration(context: RuleContext): Promise<RuleProposal> {
  const { root, config, signal } = context;
  const { project } = config;
  // In the home folder, .claude applies to every project, so it must not describe that folder's files.
  const isHome = project === homedir();
  const all = isHome ? [] : await liveFiles(root);
  const { total } = await historyOf(config).read(signal);
  const earned = itemsInFiles(root);
  const repository = { root, project, files: all.filter((path) => isOrdinary(path) && redact(path) === path) };
  for (const draft of draftsFor(repository, total).filter(({ item }) => !earned.includes(item))) {
    const edit = await editFor(
      isHome ? { ...draft, paths: draft.paths.filter((path) => path !== 'CLAUDE.md') } : draft,
      context,
    );
    if (!edit || context.wasTried([edit])) continue;
    const changes = resolveEdits(root, [edit]);
    if (configurationVeto(changes, { root, all }, config)) continue;
    const gain = worth(itemsInFiles(root, changes)) - worth(earned);
    const expected_impact = `config_completeness rises by ${gain.toFixed(1)} points`;
    return { title: draft.title, rationale: draft.rationale, expected_impact, edits: [edit] };
  }
  const had = [...earned, ...(await itemsElsewhere(project))];
  const left = ITEMS.filter((item) => !had.includes(item)).map((item) => CHECKLIST[item].lack);
  if (left.length === 0) return { no_proposal: 'the checklist is complete' };
  const why = endsOpen(readText(join(root, 'CLAUDE.md')) ?? '')
    ? 'CLAUDE.md ends inside a code fence or comment; close that, so that sections can be added'
    : 'nothing true is left to add within the scope';
  return { no_proposal: `${why}. Still open: ${left.join('; ')}` };
}
