export const SEVERITIES = ['critical', 'high', 'medium', 'low'] as const;
export type Severity = (typeof SEVERITIES)[number];

export interface Finding {
  /** A scanner's rule, or an advisory with its package. */
  rule: string;
  /** Only security scanners give one. */
  severity?: Severity;
  message: string;
  /** Absent where the report names none of the project's files. */
  file?: string;
  line: number;
  /** The flagged lines without white space. They identify the finding after it has moved. */
  code: string;
  suppressed: boolean;
}

/** What one report says. */
export interface Scan {
  findings: Finding[];
  /** The project's files that the scanner says it read. */
  scanned: string[];
  /** Why the report cannot be trusted. */
  errors: string[];
  /** Problems that the scanner reported without stopping. */
  warnings: string[];
}

export interface Scanned extends Scan {
  exitCode: number;
}

export const emptyScan = (): Scan => ({ findings: [], scanned: [], errors: [], warnings: [] });

const WORDS: [Severity, RegExp][] = [
  ['critical', /^critical$/i],
  ['high', /^(high|error)$/i],
  ['medium', /^(medium|moderate|warning)$/i],
  ['low', /^(low|note|info|none|recommendation)$/i],
];

/** From a word, or from a score on the CVSS scale. */
export function severityOf(written: unknown): Severity | undefined {
  const score = Number(written);
  if (!(score > 0)) return WORDS.find(([, word]) => word.test(String(written).trim()))?.[0];
  return SEVERITIES[[9, 7, 4, 0].findIndex((least) => score >= least)];
}

export const squeezed = (text: string): string => text.replace(/\s+/g, '');
