// From a proposal to a candidate: its edits are worked out, checked and stored.

import { join } from 'node:path';
import type { Change, NamedFiles, ProposedChange } from '../checks/check.js';
import { Checklist, checksWith } from '../checks/index.js';
import { outOfBounds } from '../checks/paths.js';
import { pythonImports } from '../checks/protected/references.js';
import { SECRET } from '../checks/secrets.js';
import { KaizenError } from '../errors.js';
import { settingAfter } from '../knobs/setting.js';
import type { Candidate, DeadEnd } from '../loop/change.js';
import { noCandidate } from '../loop/change.js';
import type { RunState } from '../loop/state.js';
import { headOf, iterationOf } from '../loop/state.js';
import { isContained } from '../profile/index.js';
import { redact } from '../system/environment.js';
import { entryAt, sha256 } from '../system/files.js';
import { clip, oneLine, plain } from '../system/text.js';
import type { Proposal } from '../tasks/answers.js';
import { replyTo } from '../tasks/ask.js';
import type { FileChange, Veto } from '../workspace/change.js';
import { combined } from '../workspace/combine.js';
import type { Edit } from '../workspace/edits.js';
import { resolveEdits } from '../workspace/edits.js';
import { patchId } from '../workspace/patch.js';
import { canonicalPath } from '../workspace/paths.js';
import { Scope } from '../workspace/scope.js';
import type { Checkout, Workspace } from '../workspace/workspace.js';
import type { Effects } from './effects.js';
import type { Sampling } from './sampling.js';

type Needs = Pick<Effects, 'trail' | 'workspace' | 'sampling'>;

const prose = (value: unknown, max: number): string | undefined =>
  value === undefined
    ? undefined
    : clip(redact(plain(typeof value === 'string' ? value : JSON.stringify(value))).trim(), max);

/** Dead ends of earlier runs are known by it, so the formula has to stay. */
export function fingerprintOf(state: RunState, changes: readonly FileChange[]): string {
  const { profile, measurer, prepared, settings, kept } = state;
  const code = settings.origin ? headOf(state) : `${settings.run_id} ${kept.length}`;
  const rules = [measurer?.hash, profile.kpis, profile.strategy, prepared.guards, profile.holdout];
  // What was refused for its behaviour, or gained too little, may fare otherwise under these.
  const laterRules = [profile.behaviour, profile.convergence.lookahead].filter(Boolean);
  const files = changes.map(({ path, after, executable }) => [path, after && sha256(after), executable]).sort();
  return sha256(JSON.stringify([code, rules, files, ...laterRules])).slice(0, 16);
}

/** What every check of a change is given. */
export function changeIn(
  state: RunState,
  sampling: Sampling,
  checkout: Checkout,
  changes: readonly FileChange[],
): Change {
  const {
    prepared: { protectedFiles, guards },
    profile,
    measurer,
  } = state;
  const imported =
    measurer?.kind === 'generated' && measurer.language === 'python' ? pythonImports(measurer.source) : [];
  const isPrinted = measurer?.kind === 'command' || measurer?.kind === 'generated';
  const bounds = {
    scope: Scope.of(profile),
    protectedFiles: { ...protectedFiles, modules: [...(protectedFiles.modules ?? []), ...imported] },
    guards,
    knobs: profile.knobs,
    maxLines: profile.limits.changed_lines,
    isContained: isContained(profile),
    printedKpis: isPrinted ? profile.kpis.map(({ name }) => name) : undefined,
  };
  return { changes, bounds, project: () => sampling.measurer.subject(sampling.target(checkout)) };
}

export function namedFiles(
  { prepared }: RunState,
  { root, withheld }: Workspace,
  edits: readonly { path: string }[],
): NamedFiles {
  return { root, withheld, hidden: prepared.hidden, paths: edits.map(({ path }) => path) };
}

export async function proposedChange(
  state: RunState,
  { workspace, sampling }: Needs,
  changes: readonly FileChange[],
): Promise<ProposedChange> {
  const fingerprint = fingerprintOf(state, changes);
  // The code has moved on since a pull request was closed, so its changes are known by their lines alone.
  const wasClosed = ({ reason, patch_id }: DeadEnd) => reason === 'request_closed' && patch_id === patchId(changes);
  const reverted = state.deadEnds.map((each) => ({
    fingerprint: wasClosed(each) ? fingerprint : each.fingerprint,
    why: each.why,
    when: `iteration ${each.iteration}${each.run_id === state.settings.run_id ? '' : ` of ${each.run_id}`}`,
  }));
  const siblings = Array.from(
    { length: state.settings.candidates },
    (_, index) => replyTo<Candidate>(state, `propose ${index}`)?.answer,
  );
  return {
    ...changeIn(state, sampling, await (state.held ? workspace.without(changes) : workspace.current()), changes),
    ignored: (paths) => workspace.ignored(paths),
    fingerprint,
    reverted,
    siblings: siblings.map((sibling) => sibling?.fingerprint),
  };
}

/** In place, replacing or deleting a whole file would wipe what the user typed into it while the agent worked. */
function checkUnedited(root: string, edits: readonly Edit[], since: string): void {
  const isEdited = (path: string) => Math.floor(entryAt(join(root, path))?.ctimeMs ?? 0) > Date.parse(since);
  const stale = edits.find((edit) => ('content' in edit || 'delete' in edit) && isEdited(edit.path));
  if (!stale) return;
  const why = 'the user has edited it meanwhile; read it again, and change it with {path, old, new}';
  throw new KaizenError('answer', `${stale.path}: ${why}`);
}

/** Edits that do not apply are the agent's to mend, and throw. */
function changesOf(state: RunState, { root, isInPlace }: Workspace, edits: readonly Edit[]): FileChange[] | Veto {
  try {
    const { repairAskedAt, snapshot } = iterationOf(state);
    if (isInPlace) checkUnedited(root, edits, repairAskedAt ?? snapshot.timestamp);
    const changes = resolveEdits(root, edits);
    return changes.length > 0 ? changes : { code: 'no_proposal', text: 'the edits change nothing' };
  } catch (error) {
    // Mending an edit is wasted work where its file may not change anyway.
    const veto = edits.map(({ path }) => outOfBounds(Scope.of(state.profile), path)).find(Boolean);
    if (veto && error instanceof KaizenError) return veto;
    throw error;
  }
}

interface Checked {
  /** What the edits do, together with the steps that stand. */
  changes?: FileChange[];
  /** What they do by themselves. */
  own?: FileChange[];
  fingerprint?: string;
  veto?: Veto;
}

/** What edits come to, and what the checks before a trial say. A change that holds a key is not even returned. */
export async function checkEdits(
  state: RunState,
  effects: Needs,
  given: readonly Edit[],
  checklist: Checklist,
): Promise<Checked> {
  const { workspace, trail } = effects;
  const { root } = await workspace.current();
  const edits = given.map((edit) => ({ ...edit, path: canonicalPath(root, edit.path) }));
  const own = (await checklist.run('named', namedFiles(state, workspace, edits))) ?? changesOf(state, workspace, edits);
  if (!Array.isArray(own)) return { veto: own };
  const changes = state.held ? combined([trail.blobs.load(state.held.change), own]) : own;
  if (!changes?.length)
    return { changes: [], veto: { code: 'no_proposal', text: 'the edits only undo the steps that stand' } };
  const proposed = await proposedChange(state, effects, changes);
  const veto = await checklist.run('proposed', proposed);
  return veto?.code === SECRET ? { veto } : { changes, own, fingerprint: proposed.fingerprint, veto };
}

export async function candidateOf(state: RunState, effects: Needs, proposal: Proposal): Promise<Candidate> {
  if (proposal.no_proposal) return noCandidate({ code: 'no_proposal', text: prose(proposal.no_proposal, 600) ?? '' });
  const { trail, workspace, sampling } = effects;
  const described = {
    title: oneLine(redact(proposal.title ?? ''), 120) || 'Untitled change',
    rationale: prose(proposal.rationale, 4000) ?? '',
    expected_impact: prose(proposal.expected_impact, 600),
    risk: prose(proposal.risk, 600),
    confidence: prose(proposal.confidence, 60),
    base: workspace.isInPlace ? undefined : headOf(state),
  };
  const checklist = new Checklist(checksWith(await sampling.measurer.checks()));
  const { changes, own, fingerprint, veto }: Checked = proposal.veto
    ? { veto: proposal.veto }
    : await checkEdits(state, effects, proposal.edits ?? [], checklist);
  const stored = changes && own && { change: trail.blobs.store(changes), patch_id: patchId(own), fingerprint };
  const steps =
    own &&
    state.held?.steps.concat({
      iteration: iterationOf(state).number,
      title: described.title,
      change: trail.blobs.store(own),
    });
  const setting = changes && settingAfter(state.profile.knobs, workspace.root, changes);
  return { ...described, change: [], ...stored, setting, steps, checks: checklist.results, veto };
}
