import { join } from 'node:path';
import { z } from 'zod';
import { comparisonSchema } from '../../engine/ratchet/index.js';
import { readJson, toJson, writeAtomic } from '../../engine/system/files.js';
import { FORMAT_VERSION } from '../../engine/system/package.js';
import { destinationSchema } from './options.js';

const recordSchema = destinationSchema.extend({
  branch: z.string().optional(),
  /** The tips that kaizen made from this run alone. It replaces nothing else on the remote. */
  own: z.array(z.string()).optional(),
  /** The branch's tip when it was last pushed, and its KPIs against the base where those are not the run's own. */
  commit: z.string().optional(),
  kpi_deltas: comparisonSchema.shape.deltas.optional(),
  number: z.number().optional(),
  url: z.string().optional(),
});

/** What `kaizen pr` adds to a run's trail, as `request.json`. */
type RequestRecord = z.infer<typeof recordSchema>;

export const readRequest = (folder: string): RequestRecord =>
  recordSchema.safeParse(readJson(join(folder, 'request.json'))).data ?? {};

export function noteRequest(folder: string, news: RequestRecord): void {
  const record = { format_version: FORMAT_VERSION, ...readRequest(folder), ...news };
  writeAtomic(join(folder, 'request.json'), toJson(record), { durable: true });
}
