import { z } from 'zod';
import type { Values } from '../ratchet/index.js';
import type { Units } from './output/units.js';

/** A place in the project that makes a KPI worse. */
export const hotSpotSchema = z.object({
  /** Relative to the project, with `/`. */
  file: z.string(),
  line: z.number(),
  function: z.string().optional(),
  kpi: z.string(),
  value: z.number(),
  note: z.string().optional(),
});
export type HotSpot = z.infer<typeof hotSpotSchema>;

/** What every measurer yields; a script prints it as JSON. */
export interface Measurement {
  kpis: Record<string, number>;
  metadata: {
    details: {
      /** Worst first. */
      hot_spots?: HotSpot[];
      /** Whole sentences for a person, such as the files that could not be parsed. */
      warnings?: string[];
      [other: string]: unknown;
    };
  };
}

/** One run of the measurer. */
export interface Reading {
  values: Values;
  details: Measurement['metadata']['details'];
  /** Every value that was printed for each KPI. */
  printed: Record<string, number[]>;
  units: Units;
  /** What a harness's own samples say of the values, under `errorKey`. A comparison takes them beside the values. */
  errors?: Values;
  /** Why a KPI is absent. */
  problems: string[];
  ms: number;
}

export const NO_READING: Reading = { values: {}, details: {}, printed: {}, units: {}, problems: [], ms: 0 };
