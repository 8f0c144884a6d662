// Reads a journal line of format 1 as today's event. The line on disk, and so its seal, stays as it is.

import { basename, dirname, join, relative } from 'node:path';
import { hashesOf } from '../measure/config.js';
import { hotSpotSchema } from '../measure/contract.js';
import { isInside } from '../system/files.js';

type Fields = Record<string, unknown>;

const fieldsOf = (value: unknown): Fields => Object(value);

const RENAMED_KEYS: Record<string, string> = {
  setback: 'veto',
  standing: 'ratchet',
  apparatus: 'protectedFiles',
  trial: 'evidence',
};
const RENAMED_TYPES: Record<string, string> = { auditioned: 'verified', hurried: 'cut_short' };

/** Only at the top of an object: further down, a key may be the name of a KPI. */
function renamed(value: unknown): Fields {
  return Object.fromEntries(Object.entries(fieldsOf(value)).map(([key, each]) => [RENAMED_KEYS[key] ?? key, each]));
}

/** Paths were absolute. */
function settings(old: Fields): Fields {
  const { file, origin } = fieldsOf(old.profile_file);
  const project = old.user ? old.project : undefined;
  if (typeof file !== 'string') return { ...old, project };
  const inProject =
    origin !== 'user' && isInside(String(old.project), file) ? relative(String(old.project), file) : file;
  const path = origin === 'bundled' ? join('profiles', basename(dirname(file)), basename(file)) : inProject;
  const pins = Object.entries(fieldsOf(old.pins)).map(([pinned, hash]) => [relative(dirname(file), pinned), hash]);
  return { ...old, project, profile_file: { origin, path }, pins: Object.fromEntries(pins) };
}

/** A measurer's hot spots were stored unchecked. */
function withSnapshot(old: Fields): Fields {
  if (!old.snapshot) return old;
  const snapshot = fieldsOf(old.snapshot);
  const hot_spots = [snapshot.hot_spots].flat().filter((spot) => hotSpotSchema.safeParse(spot).success);
  return { ...old, snapshot: { ...snapshot, hot_spots } };
}

/** No results of checks were stored, but the evidence shows these two. */
function evidence(old: Fields): Fields {
  const passed = old.veto ? [] : [Object(old.guards).length > 0 && 'guards', old.holdout && 'holdout'].filter(Boolean);
  return { ...withSnapshot(old), checks: passed.map((name) => ({ name, result: 'pass' })) };
}

function changes(event: Fields): Fields {
  switch (event.type) {
    case 'started':
      return { settings: settings(fieldsOf(event.settings)) };
    case 'prepared':
      return { prepared: { ...renamed(event.prepared), hasReferences: true } };
    case 'measurer_ready': {
      const { files, ...measurer } = fieldsOf(event.measurer);
      return { measurer: { ...measurer, pins: hashesOf(Object(files)) }, files };
    }
    case 'baseline': {
      const baseline = withSnapshot(renamed(event.baseline));
      return { baseline: { ...baseline, holdout: baseline.holdout && renamed(baseline.holdout) } };
    }
    case 'measured':
      return withSnapshot(event);
    case 'proposed':
      return { candidates: [event.candidates].flat().map(renamed) };
    case 'auditioned':
    case 'verified':
      return { evidence: evidence(renamed(event.evidence)) };
    case 'decided':
      return { decision: renamed(event.decision) };
    case 'answered': {
      const { answer, via } = fieldsOf(event.outcome);
      return answer && String(event.task_id).startsWith('propose-')
        ? { outcome: { answer: renamed(answer), via } }
        : {};
    }
    default:
      return {};
  }
}

/** Nothing for `released`, which follows from the answer before it. */
export function fromFormat1(line: object): object | undefined {
  const event = renamed(line);
  if (event.type === 'released') return undefined;
  return { ...event, ...changes(event), type: RENAMED_TYPES[String(event.type)] ?? event.type };
}
