import type { Reading } from '../measure/instrument.js';
import type { Values } from '../ratchet/index.js';
import { clip, oneLine } from '../system/text.js';
import type { Snapshot } from './events.js';
import { sourceOfValues } from './reported.js';
import type { Run } from './run.js';

const MAX_HOT_SPOTS = 20;

export function snapshotOf(run: Run, reading: Reading, kpis: Values, note?: string): Snapshot {
  const { hot_spots = [], warnings = [], ...rest } = reading.details;
  return {
    timestamp: new Date().toISOString(),
    kpis,
    source: sourceOfValues(run.state.profile),
    execution_time_ms: Math.round(reading.ms),
    warnings: warnings.slice(0, 20).map((warning) => oneLine(warning, 400)),
    hot_spots: hot_spots.slice(0, MAX_HOT_SPOTS),
    details: Object.keys(rest).length > 0 ? clip(JSON.stringify(rest), 1500) : undefined,
    note,
  };
}
