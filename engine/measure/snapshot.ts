import { z } from 'zod';
import type { Profile } from '../profile/index.js';
import type { Values } from '../ratchet/index.js';
import { valuesSchema } from '../ratchet/index.js';
import { clip, oneLine } from '../system/text.js';
import type { HotSpot, Reading } from './contract.js';
import { hotSpotSchema } from './contract.js';

const MAX_HOT_SPOTS = 20;

/** The KPIs at one moment, with what the measurer said about them. */
export const snapshotSchema = z.object({
  timestamp: z.string(),
  kpis: valuesSchema,
  source: z.enum(['automated', 'user-reported', 'hybrid']),
  execution_time_ms: z.number(),
  warnings: z.array(z.string()),
  hot_spots: z.array(hotSpotSchema),
  /** Where some hot spots come from a profile: the share of the benchmark's time that is in scope. */
  in_scope_percent: z.number().optional(),
  /** The measurer's other details, as short JSON. */
  details: z.string().optional(),
  reused: z.literal(true).optional(),
  /** What a person said with the values. */
  note: z.string().optional(),
});
export type Snapshot = z.infer<typeof snapshotSchema>;

/** The measurer's own hot spots come first, and leave room for the profile's. */
export function withProfiled(own: readonly HotSpot[], profiled: readonly HotSpot[]): HotSpot[] {
  return [...own.slice(0, MAX_HOT_SPOTS - profiled.length), ...profiled];
}

export function snapshotOf(profile: Profile, reading: Reading, kpis: Values, note?: string): Snapshot {
  const { hot_spots = [], warnings = [], ...rest } = reading.details;
  const [method = 'automated', other] = new Set(profile.kpis.map((kpi) => kpi.measurement_method));
  return {
    timestamp: new Date().toISOString(),
    kpis,
    source: other ? 'hybrid' : method,
    execution_time_ms: Math.round(reading.ms),
    warnings: warnings.slice(0, 20).map((warning) => oneLine(warning, 400)),
    hot_spots: hot_spots.slice(0, MAX_HOT_SPOTS),
    details: Object.keys(rest).length > 0 ? clip(JSON.stringify(rest), 1500) : undefined,
    note,
  };
}
