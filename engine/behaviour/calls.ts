// What recorders, the search and runners say to each other, in any language. python/kaizen_values.py has the same forms.

/** A value as JSON. In Python a plain number is an int. */
export type Value = null | boolean | number | string | Tagged;
export type Entry = [key: Value, value: Value];

/** Any other value, such as `{type: 'list', items}`, `{type: 'dict', entries}` or `{type: 'float', text: 'NaN'}`. */
export interface Tagged extends Partial<Reference> {
  type: string;
  text?: string;
  items?: Value[];
  entries?: Entry[];
}

/**
 * Leads from a module, named by its file, or from the result of an earlier step, to something in it. The project's own
 * objects are recorded this way and never by their fields, since old and new code may lay those out differently.
 */
export interface Reference {
  from: string | number;
  path: (string | number)[];
}

/** One call of what its reference leads to. */
export interface Step extends Reference {
  id: number;
  kind: 'call' | 'new' | 'get';
  /** The same for all calls of one function or method. */
  name: string;
  /** Its `entries` are Python's keyword arguments. */
  args: Tagged;
}

/** Steps that are run in order, as they use each other's results. */
export type Case = readonly Step[];

/** A line of a recording. */
export type Recorded =
  | { step: Step; caller: string; isInner: boolean; reachesChange: boolean }
  | { skipped: Skipped; reachesChange: boolean }
  | { python: string; importRoots: string[] };

/** All that a caller can see of one step. */
export interface Effect {
  result?: Value;
  /** Without a message where the runtime wrote that, since its words depend on how the code is written. */
  error?: { name: string; message?: string; isTypeFault?: boolean };
  /** As they are after the call. */
  args: Value;
  receiver?: Value;
  /** The arguments of each call of a callback that returns nothing. */
  callbacks: Value[];
  printed: string;
}

export interface Outcome {
  effects: Effect[];
  /** The probes that it passed. */
  hits: number[];
  skipped?: Skipped;
  ms: number;
}

/** Marks a statement or a branch of a changed file, from its first line to its last. */
export interface Probe {
  file: string;
  first: number;
  last: number;
  /** It spans a whole function. */
  isFunction?: boolean;
}

/** A runner runs these in order, on freshly loaded modules, until `batchMs` have passed. */
export interface Request {
  cases: readonly Case[];
  stepMs: number;
  batchMs: number;
}

export type Reply = { probes: Probe[] } | { loaded: number[] } | { outcome: Outcome } | { cpuMs: number };

export const LIMITS = {
  /** In one call's arguments or result. A string counts once for every 20 characters. */
  values: 50_000,
  depth: 100,
  /** How much of an iterator is compared. */
  yields: 200,
  memoryMb: 512,
  /** What is recorded in one process: distinct calls of a function, looks at its arguments, and bytes in all. */
  calls: 500,
  looks: 3000,
  bytes: 8_000_000,
};

/** Why a call says nothing about the change. Each follows "a call". */
export const SKIPPED = {
  io: 'does I/O',
  clock: 'reads the clock',
  random: 'uses randomness',
  unsteady: 'gives different results on the same code',
  large: 'has a value that is too large',
  unrecordable: 'has an argument that cannot be recorded',
  slow: 'does not end within the limits on time and memory',
  load: 'needs a module that cannot be loaded on its own, with I/O blocked',
  missing: 'names something that is not there',
};
export type Skipped = keyof typeof SKIPPED;

export class Skip extends Error {
  constructor(readonly why: Skipped) {
    super(why);
  }
}

export const isTagged = (value: Value | undefined): value is Tagged => typeof value === 'object' && value !== null;

/** A value and all that is in it. */
function* partsOf(value: Value): Generator<Value> {
  yield value;
  if (!isTagged(value)) return;
  for (const item of value.items ?? []) yield* partsOf(item);
  for (const entry of value.entries ?? []) for (const part of entry) yield* partsOf(part);
}

/** The files and earlier steps that a step refers to. */
export const needsOf = ({ from, args }: Step): Reference['from'][] => [
  from,
  ...[...partsOf(args)].flatMap((part) => (isTagged(part) && part.from !== undefined ? [part.from] : [])),
];
