// The folders that `kaizen history --all` and the dashboard look in.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { namesIn, readJson, sha256, toJson, writeAtomic } from '../engine/system/files.js';
import { FORMAT_VERSION, kaizenHome } from '../engine/system/package.js';
import { ifPossible } from '../engine/trail/restore.js';

const noteSchema = z.object({ project: z.string() });

const notesFolder = (): string => join(kaizenHome(), 'projects');

/** Each project has a file of its own, so that runs which start at once need no lock. */
export function noteProject(project: string): void {
  const file = join(notesFolder(), `${sha256(project).slice(0, 16)}.json`);
  if (noteSchema.safeParse(readJson(file)).data?.project === project) return;
  ifPossible(() => writeAtomic(file, toJson({ format_version: FORMAT_VERSION, project })));
}

/** A folder that is missing keeps its note, as it may be on a disk that is unplugged. */
export const notedProjects = (): string[] =>
  namesIn(notesFolder())
    .flatMap((name) => noteSchema.safeParse(readJson(join(notesFolder(), name))).data?.project ?? [])
    .filter((project) => existsSync(project));
