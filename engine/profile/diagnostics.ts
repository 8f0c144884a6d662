import { oneLine } from '../system/text.js';

export interface Position {
  line: number;
  column: number;
}

export interface Diagnostic extends Position {
  severity: 'error' | 'warning';
  file: string;
  /** What is wrong, and the fix. */
  message: string;
}

/** A diagnostic before it is known which file it is about. */
export type Remark = Omit<Diagnostic, 'file'>;

/** Keys and list indexes, from the top of the front matter. */
export type KeyPath = readonly PropertyKey[];

/** Something wrong with a key or its value, before it is known where that is written. */
export interface Finding {
  severity: Diagnostic['severity'];
  path: KeyPath;
  at: 'key' | 'value';
  message: string;
}

export const formatDiagnostic = ({ file, line, column, message }: Diagnostic): string =>
  `${file}:${line}:${column}: ${message}`;

export const isError = ({ severity }: Pick<Diagnostic, 'severity'>): boolean => severity === 'error';

export const quoted = (text: string): string => `"${oneLine(text, 60)}"`;

export const anyOf = (words: readonly string[]): string =>
  words.length < 2 ? words.join('') : `${words.slice(0, -1).join(', ')} or ${words.at(-1)}`;
