import type { BuiltinSession } from '../../engine/measure/contract.js';
import type { MeasurerConfig } from '../../engine/measure/measurer.js';
import { collect } from './collect.js';
import { sourceIn } from './test-files.js';
import { measurementOf } from './totals.js';

export function openSession({ scope, measurement: { command = '' } }: MeasurerConfig): BuiltinSession {
  const counts = sourceIn(scope);
  return {
    measure: async (subject) => measurementOf(await collect(subject, command, counts)),
    objections: async (subject, changes) => (await import('./additions.js')).objectionsTo(subject, changes),
    audit: async (audit) => (await import('./audit.js')).auditTests(audit, command, counts),
  };
}
