import { KaizenError } from '../errors.js';
import { isError } from './diagnostics.js';
import type { Profile } from './profile.js';
import { resolveProfile } from './resolve.js';
import { validate } from './validate.js';
import { sentence } from './values.js';

export interface AdHocOptions {
  measure: string;
  minimize: string[];
  maximize: string[];
  scope: string[];
  epsilon?: string;
  /** Seconds. */
  timeout?: number;
}

/** The flag behind each key that can be wrong. */
const FLAGS: [RegExp, string][] = [
  [/^an item of mutation_targets\.defaults /, '--scope '],
  [/^(epsilon|timeout) /, '--$1 '],
  [/^command /, '--measure '],
  [/^name /, 'the KPI name '],
];

/** The profile of a run that is described by flags alone. */
export function adHocProfile({ measure, minimize, maximize, scope, epsilon, timeout }: AdHocOptions): Profile {
  const kpis = [
    ...minimize.map((name) => ({ name, direction: 'minimize' })),
    ...maximize.map((name) => ({ name, direction: 'maximize' })),
  ];
  if (kpis.length === 0) {
    throw new KaizenError(
      'usage',
      '--measure needs a KPI',
      'Add --minimize NAME or --maximize NAME: a name that the command prints, or wall_seconds, cpu_seconds, peak_memory_mb or instructions, which any command has.',
    );
  }
  if (scope.length === 0) {
    throw new KaizenError('usage', '--measure needs a scope', 'Add --scope with what may change, such as --scope src.');
  }
  const goal = kpis.map(({ name, direction }) => `${direction} ${name}`).join(' and ');
  const { values, findings } = validate({
    name: 'ad-hoc',
    description: sentence(goal),
    autonomy: 'autonomous',
    convergence: { epsilon },
    measurement: { command: measure, timeout: timeout?.toString() },
    kpis,
    guards: 'auto',
    mutation_targets: { defaults: scope },
  });
  if (!values) {
    const [problem = '', ...fix] = (findings.find(isError)?.message ?? '').split(/; (?!.*"; )/);
    const message = FLAGS.reduce((text, [key, flag]) => text.replace(key, flag), problem);
    throw new KaizenError('usage', message, sentence(fix.join('; ')));
  }
  const mission = `${sentence(goal)} The measure is \`${measure}\`. Make one small change at a time, keep the project's behaviour as it is, and improve the real work, not only the case that is measured.`;
  return resolveProfile(values, { mission, guidance: {} });
}
