import { decodeText } from '../../system/text.js';
import type { FileChange, Objection } from '../change.js';
import { scriptsOf } from '../guards.js';
import type { Named } from './named-files.js';

/** What does the measuring, and so must not change. */
export type Apparatus = Pick<Named, 'scripts' | 'entries'>;

/** Keys of package.json that configure a test runner. */
const RUNNER_KEYS = ['jest', 'mocha', 'ava', 'nyc', 'c8', 'tap'];

function parse(bytes: Buffer | null): Record<string, unknown> {
  try {
    return JSON.parse(decodeText(bytes ?? Buffer.alloc(0))) ?? {};
  } catch {
    return {};
  }
}

function changedEntry(change: FileChange, names: readonly string[]): string | undefined {
  const [before, after] = [parse(change.before), parse(change.after)];
  const script = names.find((name) => scriptsOf(before)[name] !== scriptsOf(after)[name]);
  if (script) return `the script "${script}"`;
  const key = RUNNER_KEYS.find((name) => JSON.stringify(before[name]) !== JSON.stringify(after[name]));
  return key && `the "${key}" settings`;
}

export function touchesApparatus(apparatus: Apparatus, change: FileChange): Objection | undefined {
  const { path } = change;
  const code = 'measurer_edited';
  if (apparatus.scripts.some((script) => script.toLowerCase() === path.toLowerCase())) {
    return { code, text: `${path} is part of the measurer or a guard, and may not change` };
  }
  const names = Object.hasOwn(apparatus.entries, path) ? apparatus.entries[path] : undefined;
  const entry = names && changedEntry(change, names);
  return entry
    ? { code, text: `${entry} in ${path} is part of the measurer or a guard, and may not change` }
    : undefined;
}
