// From the lines that recorders wrote to cases that can be run.
import { join } from 'node:path';
import { entryAt, namesIn, readText } from '../../system/files.js';
import { type Case, isTagged, LIMITS, needsOf, type Recorded, type Skipped, type Step, type Value } from '../calls.js';
import type { Language } from '../plan.js';
import type { OfferedInput } from '../verdict.js';

export interface Recording {
  /** Calls by tests and benchmarks, and calls into the change by the project's other code. The likeliest come first. */
  outer: Case[];
  inner: Case[];
  /** The files that made the calls. */
  callers: string[];
  /** Why calls that reached the change were not recorded. */
  skipped: Skipped[];
  python?: Extract<Recorded, { python: string }>;
}

type Call = Extract<Recorded, { step: Step }>;

const MOST_STEPS = 24;
const MOST_BYTES = 4 * LIMITS.bytes;

/** A process that was killed leaves its last line unfinished. */
function linesOf(path: string): Recorded[] {
  return (readText(path) ?? '').split('\n').flatMap((line) => {
    try {
      return JSON.parse(line);
    } catch {
      return [];
    }
  });
}

const earlierIds = (step: Step): number[] => needsOf(step).filter((need) => typeof need === 'number');

/** Calls that share objects, in their order. */
function groupsOf(calls: readonly Call[]): Call[][] {
  const groups = new Map<number, Call[]>();
  for (const call of calls) {
    const [group = [], ...others] = new Set(earlierIds(call.step).map((id) => groups.get(id) ?? []));
    for (const each of [...others.flat(), call]) {
      group.push(each);
      groups.set(each.step.id, group);
    }
  }
  return [...new Set(groups.values())].map((group) => group.sort((a, b) => a.step.id - b.step.id));
}

/** A long life of one object is cut into parts, each with the steps that make what it uses. */
function partsOf(group: readonly Call[]): Call[][] {
  const byId = new Map(group.map((call) => [call.step.id, call]));
  return Array.from({ length: Math.ceil(group.length / MOST_STEPS) }, (_, index) => {
    const part = new Set(group.slice(index * MOST_STEPS, (index + 1) * MOST_STEPS));
    for (const { step } of part) for (const id of earlierIds(step)) part.add(byId.get(id) ?? (group[0] as Call));
    return [...part].sort((a, b) => a.step.id - b.step.id);
  }).filter((part) => part.length <= 5 * MOST_STEPS);
}

/** With ids from 0, so that equal cases are equal texts. */
function renumbered(steps: Case): string {
  const ids = steps.map(({ id }) => id);
  return JSON.stringify(steps, (key, value) =>
    (key === 'id' || key === 'from') && typeof value === 'number' ? ids.indexOf(value) : value,
  );
}

/** Those that reached the change first; among them each function in turn, from its shortest case. */
function ordered(cases: readonly Call[][]): Case[] {
  const reaching = new Set(cases.flat().flatMap(({ step, reachesChange }) => (reachesChange ? step.name : [])));
  const texts = new Map(cases.map((calls) => [renumbered(calls.map(({ step }) => step)), calls]));
  const turns = new Map<unknown, number>();
  return [...texts]
    .sort(([a], [b]) => a.length - b.length || (a < b ? -1 : 1))
    .map(([text, calls]) => {
      const name = calls.at(-1)?.step.name;
      turns.set(name, (turns.get(name) ?? 0) + 1);
      const isLikely = calls.some(({ step }) => reaching.has(step.name));
      return { text, isLikely, turn: turns.get(name) ?? 0 };
    })
    .sort((a, b) => Number(b.isLikely) - Number(a.isLikely) || a.turn - b.turn)
    .map(({ text }) => JSON.parse(text));
}

export function readRecording(folder: string): Recording {
  const paths = namesIn(folder).flatMap((name) => (name.startsWith('calls-') ? join(folder, name) : []));
  let bytes = 0;
  const fits = (path: string) => {
    bytes += entryAt(path)?.size ?? 0;
    return bytes <= MOST_BYTES;
  };
  const processes = paths.filter(fits).map(linesOf);
  const callsIn = (lines: Recorded[]) => lines.filter((line) => 'step' in line);
  const cases = processes.flatMap((lines) => groupsOf(callsIn(lines)).flatMap(partsOf));
  const lines = processes.flat();
  const pythons = lines.filter((line) => 'python' in line);
  return {
    outer: ordered(cases.filter((calls) => !calls.some(({ isInner }) => isInner))),
    inner: ordered(cases.filter((calls) => calls.some(({ isInner }) => isInner))),
    callers: [...new Set(callsIn(lines).map(({ caller }) => caller))],
    skipped: lines.flatMap((line) => ('skipped' in line && line.reachesChange ? line.skipped : [])),
    python: pythons[0] && { ...pythons[0], importRoots: pythons.flatMap(({ importRoots }) => importRoots) },
  };
}

function fromJson(json: unknown, language: Language): Value {
  if (Array.isArray(json)) return { type: 'list', items: json.map((item) => fromJson(item, language)) };
  if (typeof json === 'number' && !Number.isSafeInteger(json)) return { type: 'float', text: String(json) };
  if (!isTagged(json as Value)) return json as Value;
  const entries = Object.entries(json as object).map(([key, each]): [Value, Value] => [key, fromJson(each, language)]);
  return { type: language === 'python' ? 'dict' : 'object', entries };
}

export function offeredCase(input: OfferedInput, language: Language): Case {
  const path = input.function.split('.').filter((name) => name !== 'prototype');
  const argumentsOf = (values: unknown[]) => ({ type: 'arguments', items: values.map((it) => fromJson(it, language)) });
  const call: Step = {
    id: 1,
    kind: 'call',
    name: input.function,
    from: input.file,
    path,
    args: argumentsOf(input.arguments),
  };
  if (!input.constructor_arguments) return [call];
  return [
    { ...call, id: 0, kind: 'new', path: path.slice(0, -1), args: argumentsOf(input.constructor_arguments) },
    { ...call, from: 0, path: path.slice(-1) },
  ];
}
