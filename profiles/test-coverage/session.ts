import type { BuiltinSession } from '../../engine/measure/builtin.js';
import type { MeasurerConfig } from '../../engine/measure/config.js';
import { collect } from './collect.js';
import { sourceIn } from './test-files.js';
import { measurementOf } from './totals.js';

export function openSession({ scope, measurement: { command = '' } }: MeasurerConfig): BuiltinSession {
  const counts = sourceIn(scope);
  return {
    measure: async (subject) => measurementOf(await collect(subject, command, counts)),
    checks: [
      {
        name: 'only_adds_tests',
        stage: 'applied',
        run: async ({ changes, project }) => (await import('./additions.js')).additionsVeto(await project(), changes),
      },
      {
        name: 'tests_catch_faults',
        stage: 'gain',
        run: ({ inCopy }) => inCopy(async (audit) => (await import('./audit.js')).auditTests(audit, command, counts)),
      },
    ],
  };
}
