// A counter-example, written as its language would.
import { redact } from '../../system/environment.js';
import { clip } from '../../system/text.js';
import { type Case, type Effect, isTagged, type Reference, type Step, type Value } from '../calls.js';
import type { Language } from '../plan.js';
import type { Example } from '../verdict.js';
import type { Part } from './compare.js';

const BRACKETS: Record<string, string> = { list: '[]', tuple: '()', object: '{}', dict: '{}', set: '{}' };
const PYTHON: Record<string, string> = { null: 'None', true: 'True', false: 'False' };
const LONGEST = 600;

const nameOf = ({ from = '', path = [] }: Partial<Reference>): string =>
  (typeof from === 'number' ? `v${from}` : '')
    .concat(...path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${key}`)))
    .replace(/^\./, '') || 'default';

function show(value: Value, language: Language): string {
  if (!isTagged(value))
    return (language === 'python' && typeof value !== 'string' && PYTHON[String(value)]) || JSON.stringify(value);
  const { type, text, items, entries } = value;
  if (type === 'reference') return nameOf(value);
  if (language === 'python' && /^(function|pickle)$/.test(type)) return type === 'pickle' ? '<object>' : '<function>';
  if (!items && !entries) return text?.replace(/\s*\n\s*/g, ' ') ?? type;
  const named = (key: Value) =>
    type === 'arguments' ? `${key}=` : `${type === 'instance' ? key : show(key, language)}: `;
  const parts = [
    ...(items ?? []).map((item) => show(item, language)),
    ...(entries ?? []).map(([key, each]) => named(key) + show(each, language)),
  ];
  const [open, close] = BRACKETS[type] ?? '()';
  const name = { arguments: '', instance: text, new: nameOf(value) }[type] ?? (BRACKETS[type] ? '' : type);
  return `${name}${open}${parts.join(', ')}${close}`;
}

function showStep(step: Step, steps: Case, language: Language): string {
  const isUsed = JSON.stringify(steps).includes(`"from":${step.id},`);
  const word = step.kind === 'new' && language === 'node' ? 'new ' : '';
  return `${isUsed ? `v${step.id} = ` : ''}${word}${nameOf(step)}${step.kind === 'get' ? '' : show(step.args, language)}`;
}

function showEffect(
  { result = null, error, args, receiver = null, callbacks }: Effect,
  part: Part,
  language: Language,
) {
  if (part === 'args') return `leaves the arguments as ${show(args, language)}`;
  if (part === 'receiver') return `leaves the object as ${show(receiver, language)}`;
  if (part === 'callbacks')
    return `calls back with ${callbacks.map((each) => show(each, language)).join(', ') || 'nothing'}`;
  return error
    ? `throws ${[error.name, error.message].filter(Boolean).join(': ')}`
    : `returns ${show(result, language)}`;
}

/** The effects are those of the last step. Of long ones it shows the part where they first differ. */
export function exampleOf(steps: Case, effects: readonly [Effect, Effect], part: Part, language: Language): Example {
  const [old = '', fresh = ''] = effects.map((effect) => showEffect(effect, part, language));
  const alike = old.split('').findIndex((letter, index) => letter !== fresh[index]);
  const start = (alike < 0 ? old.length : alike) - LONGEST / 2;
  const cut = (text: string) =>
    redact(clip(start > 40 ? `${text.slice(0, 30)} … ${text.slice(start)}` : text, LONGEST));
  const calls = steps.map((step) => showStep(step, steps, language)).join('; ');
  return { call: redact(clip(`${steps[0]?.from}: ${calls}`, 3 * LONGEST)), old: cut(old), new: cut(fresh) };
}
