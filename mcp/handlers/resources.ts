import { basename } from 'node:path';
import { toJson } from '../../engine/system/files.js';
import { oneLine } from '../../engine/system/text.js';
import { outcomeOf } from '../../engine/trail/report.js';
import { journaledRuns, readSummary } from '../../engine/trail/runs.js';
import { findRunIn } from '../../wiring/runs.js';
import { placesFor } from '../../wiring/toolkit.js';
import { boundedSummary } from '../runs/reply.js';
import { showProfile, usableProfiles } from './profiles.js';

const MAX_RUNS = 50;

interface Collection {
  list(cwd: string): { name: string; description?: string }[];
  read(cwd: string, name: string): string;
}

export const runs: Collection = {
  list: (cwd) =>
    journaledRuns(placesFor(cwd).project)
      .slice(0, MAX_RUNS)
      .map((folder) => {
        const summary = readSummary(folder);
        return { name: basename(folder), description: summary && outcomeOf(summary) };
      }),
  read: (cwd, id) => toJson(boundedSummary(findRunIn(cwd, id))),
};

export const profiles: Collection = {
  list: (cwd) =>
    usableProfiles(placesFor(cwd)).map(({ name, description }) => ({ name, description: oneLine(description, 160) })),
  read: (cwd, name) => showProfile(name, placesFor(cwd)).text,
};
