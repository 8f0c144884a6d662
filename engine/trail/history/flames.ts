// A run's profiles: `flames/000.json` for the code that it began with, and one named for each iteration that was kept.
// They are advice, so the journal does not vouch for them, and a damaged one counts as absent.
import { join } from 'node:path';
import { z } from 'zod';
import { hotSpotSchema } from '../../measure/contract.js';
import { flameSchema } from '../../measure/profilers/flame.js';
import type { TimeProfile } from '../../measure/profilers/index.js';
import { entryAt, namesIn, readJson, writeAtomic } from '../../system/files.js';
import { FORMAT_VERSION } from '../../system/package.js';
import type { FlameView, RunView } from './views.js';

const storedSchema = z.object({
  format_version: z.number().max(FORMAT_VERSION),
  in_scope_percent: z.number(),
  hot_spots: z.array(hotSpotSchema),
  flame: flameSchema,
});

const pathOf = (trail: string, iteration: number): string =>
  join(trail, 'flames', `${String(iteration).padStart(3, '0')}.json`);

export function storeProfile(trail: string, iteration: number, profile: TimeProfile): void {
  writeAtomic(pathOf(trail, iteration), `${JSON.stringify({ format_version: FORMAT_VERSION, ...profile })}\n`);
}

export function storedProfile(trail: string, iteration: number): TimeProfile | undefined {
  const path = pathOf(trail, iteration);
  return entryAt(path)?.isFile() ? storedSchema.safeParse(readJson(path)).data : undefined;
}

/** The first profile, and the latest. */
export function flamesOf(trail: string): RunView['flames'] {
  const view = (iteration: number): FlameView | undefined => {
    const stored = storedProfile(trail, iteration);
    return (
      stored && { iteration, in_scope_percent: stored.in_scope_percent, hot_spots: stored.hot_spots, ...stored.flame }
    );
  };
  const latest = Math.max(0, ...namesIn(join(trail, 'flames')).map((name) => Number.parseInt(name, 10) || 0));
  const before = view(0);
  return before && { before, after: latest > 0 ? view(latest) : undefined };
}
