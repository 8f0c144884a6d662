import { join } from 'node:path';
import { KaizenError } from '../errors.js';
import { redact } from '../system/environment.js';
import { entryAt, sha256 } from '../system/files.js';
import { clip, oneLine, plain } from '../system/text.js';
import type { FileChange } from '../workspace/change.js';
import { type Edit, resolveEdits } from '../workspace/edits.js';
import { withheldEdit } from '../workspace/included.js';
import { canonicalPath, outOfBounds, unsafePath } from '../workspace/integrity/paths.js';
import { pythonImports } from '../workspace/integrity/references.js';
import { type Bounds, leaksKey, screen } from '../workspace/integrity/screen.js';
import { patchId } from '../workspace/patch.js';
import type { Proposal, Setback } from './events.js';
import type { Run } from './run.js';
import { headOf, iterationOf, type RunState } from './state.js';
import type { Answer } from './tasks.js';

/** A proposal as it comes from an agent. */
export type Draft = Omit<Answer<'propose'>, 'edits'> & { edits?: Edit[]; setback?: Setback };

const NOTHING = 'the edits change nothing';

export const emptyProposal = (title: string, setback: Setback): Proposal => ({
  title,
  rationale: '',
  change: [],
  setback,
});

const prose = (value: unknown, max: number): string | undefined =>
  value === undefined
    ? undefined
    : clip(redact(plain(typeof value === 'string' ? value : JSON.stringify(value))).trim(), max);

function fingerprintOf(state: RunState, changes: readonly FileChange[]): string {
  const { profile, measurer, prepared, settings, kept } = state;
  const code = settings.origin ? headOf(state) : `${settings.run_id} ${kept.length}`;
  const rules = [measurer?.hash, profile.kpis, profile.strategy, prepared.guards, profile.holdout];
  const files = changes.map(({ path, after, executable }) => [path, after && sha256(after), executable]).sort();
  return sha256(JSON.stringify([code, rules, files])).slice(0, 16);
}

function boundsOf(run: Run): Bounds {
  const { prepared, profile, measurer } = run.state;
  const imported =
    measurer?.kind === 'generated' && measurer.language === 'python' ? pythonImports(measurer.source) : [];
  const isPrinted = measurer?.kind === 'command' || measurer?.kind === 'generated';
  return {
    scope: run.scope,
    apparatus: { ...prepared.apparatus, modules: [...(prepared.apparatus.modules ?? []), ...imported] },
    maxLines: profile.limits.changed_lines,
    isGuarded: prepared.guards.length > 0,
    printedKpis: isPrinted ? profile.kpis.map(({ name }) => name) : undefined,
  };
}

async function objectionTo(
  run: Run,
  changes: readonly FileChange[],
  fingerprint: string,
): Promise<Setback | undefined> {
  const { deadEnds } = run.state;
  const objection =
    screen(changes, boundsOf(run)) ??
    (await run.lab.instrument.screen(run.lab.bench(await run.workspace.current()), changes));
  if (objection) return objection;
  const [ignored] = await run.workspace.ignored(changes.filter(({ before }) => !before).map(({ path }) => path));
  if (ignored)
    return { code: 'ignored_file', text: `git ignores ${ignored}, so it would be measured and not committed` };
  const tried = deadEnds.findLast((deadEnd) => deadEnd.fingerprint === fingerprint);
  const when = tried && `iteration ${tried.iteration}${tried.run_id === run.id ? '' : ` of ${tried.run_id}`}`;
  return (
    tried && {
      code: 'dead_end',
      text: `the same change to the same code was already reverted in ${when}: ${tried.why}`,
    }
  );
}

/** In place, replacing or deleting a whole file would wipe what the user typed into it while the agent worked. */
function checkUnedited(state: RunState, root: string, edits: readonly Edit[]): void {
  if (state.settings.origin) return;
  const since = Date.parse(iterationOf(state).snapshot.timestamp);
  const isEdited = (path: string) => Math.floor(entryAt(join(root, path))?.ctimeMs ?? 0) > since;
  const stale = edits.find((edit) => ('content' in edit || 'delete' in edit) && isEdited(edit.path));
  if (!stale) return;
  const why = 'the user has edited it meanwhile; read it again, and change it with {path, old, new}';
  throw new KaizenError('answer', `${stale.path}: ${why}`);
}

/**
 * Turns edits into stored changes, with the reason to refuse them if there is one. Edits that do not apply are the
 * agent's to mend, and throw.
 */
export async function takeProposal(run: Run, draft: Draft): Promise<Proposal> {
  if (draft.no_proposal)
    return emptyProposal('No proposal', { code: 'no_proposal', text: prose(draft.no_proposal, 600) ?? '' });
  const proposal: Proposal = {
    title: oneLine(redact(draft.title ?? ''), 120) || 'Untitled change',
    rationale: prose(draft.rationale, 4000) ?? '',
    expected_impact: prose(draft.expected_impact, 600),
    risk: prose(draft.risk, 600),
    confidence: prose(draft.confidence, 60),
    change: [],
  };
  const { root } = await run.workspace.current();
  const edits = (draft.edits ?? []).map((edit) => ({ ...edit, path: canonicalPath(root, edit.path) }));
  const isHidden = (path: string) => run.state.prepared.hidden.includes(path);
  const hidden = edits.find(({ path }) => isHidden(path));
  const listings = new Map();
  const unsafe =
    draft.setback ??
    edits.map(({ path }) => unsafePath(root, path, listings)).find(Boolean) ??
    withheldEdit(run.workspace, edits) ??
    (hidden && {
      code: 'measurer_edited',
      text: `${hidden.path} is part of what does the measuring, and may not change`,
    });
  if (unsafe) return { ...proposal, setback: unsafe };

  let changes: FileChange[];
  try {
    checkUnedited(run.state, root, edits);
    changes = resolveEdits(root, edits);
  } catch (error) {
    // Mending an edit is wasted work where its file may not change anyway.
    const setback = edits.map(({ path }) => outOfBounds(run.scope, path)).find(Boolean);
    if (setback && error instanceof KaizenError) return { ...proposal, setback };
    throw error;
  }
  if (changes.length === 0) return { ...proposal, setback: { code: 'no_proposal', text: NOTHING } };
  const leak = leaksKey(changes);
  if (leak) return { ...proposal, setback: leak };
  const fingerprint = fingerprintOf(run.state, changes);
  const setback = await objectionTo(run, changes, fingerprint);
  return { ...proposal, change: run.blobs.store(changes), patch_id: patchId(changes), fingerprint, setback };
}

/** Whether these edits change the same lines in the same way as one that was reverted, rejected or just proposed. */
export function wasTried(run: Run, edits: readonly Edit[], also: ReadonlySet<string>): boolean {
  const id = patchId(resolveEdits(run.workspace.root, edits));
  return also.has(id) || run.state.deadEnds.some((deadEnd) => deadEnd.patch_id === id);
}
