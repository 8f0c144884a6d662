import { join } from 'node:path';
import type { Run } from '../../engine/loop/run.js';
import { readJson } from '../../engine/system/files.js';
import { findRun } from '../../engine/trail/runs.js';
import { type Engagement, findRunIn } from '../../wiring/runs.js';
import { placesFor } from '../../wiring/toolkit.js';
import type { Call } from '../call.js';
import { Session } from './session.js';

/** By the run's folder. One Run a process: a second would find its own process holding the lock. */
const sessions = new Map<string, Session>();

export function openSession(run: Run, engagement?: Engagement): Session {
  const session = new Session(run, engagement);
  sessions.set(run.folder, session);
  return session;
}

function folderOf(call: Call, id: string | undefined): string {
  try {
    return findRun(placesFor(call.cwd).project, id);
  } catch (error) {
    // A model that began a run in another project often leaves `project` out of its next call.
    const [only, another] = call.project ? [] : [...sessions.values()].filter(({ run }) => run.id === id);
    if (only && !another) return only.run.folder;
    throw error;
  }
}

/** A run's folder may be deleted, and its id taken by a later run. */
function isReplaced({ folder, state }: Run): boolean {
  const manifest = readJson(join(folder, 'manifest.json')) as { started_at?: string } | undefined;
  return manifest !== undefined && manifest.started_at !== state.startedAt;
}

/** The session of a run, by default the latest, with all that other processes have recorded. */
export function sessionFor(call: Call, id: string | undefined): Session {
  const known = sessions.get(folderOf(call, id));
  if (!known || isReplaced(known.run)) return openSession(findRunIn(call.cwd, id));
  known.run.refresh();
  return known;
}
