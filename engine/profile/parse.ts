import { isUtf8 } from 'node:buffer';
import { decodeText } from '../system/text.js';
import { type Diagnostic, isError, type Position, type Remark } from './diagnostics.js';
import { isMapping } from './fields.js';
import { readYaml } from './front-matter.js';
import type { GuidedPhase, Profile } from './profile.js';
import { GUIDED_PHASES } from './profile.js';
import { resolveProfile } from './resolve.js';
import { validate } from './validate.js';

export const MOST_BYTES = 1024 * 1024;
const MOST_FRONT_MATTER = 128 * 1024;
const MOST_DIAGNOSTICS = 200;

/** What a resolved profile no longer shows. */
export interface Written {
  /** It sets its own patience. */
  patience: boolean;
  knobs: Position[];
}

interface Reading {
  profile?: Profile;
  written?: Written;
  remarks: Remark[];
}

const refusal = (line: number, message: string): Reading => ({
  remarks: [{ severity: 'error', line, column: 1, message }],
});

/** Reads a PROFILE.md. There is a profile unless a diagnostic is an error. `file` only labels the diagnostics. */
export function parseProfile(
  source: Buffer | string,
  file: string,
): Omit<Reading, 'remarks'> & { diagnostics: Diagnostic[] } {
  const { remarks, ...reading } = read(source);
  const diagnostics = remarks
    .slice(0, MOST_DIAGNOSTICS)
    .map((remark) => ({ ...remark, file }))
    .sort((a, b) => a.line - b.line || a.column - b.column);
  return { ...reading, diagnostics };
}

function read(source: Buffer | string): Reading {
  if (Buffer.byteLength(source) > MOST_BYTES) {
    return refusal(1, 'the file is larger than 1 MB; move long guidance to references/*.md beside it');
  }
  const text = typeof source === 'string' ? source : decodeText(source);
  if (text.includes('\0')) return refusal(1, 'this is not a text file; save it as UTF-8');
  const lines = text.replace(/^\uFEFF+/, '').split(/\r{0,2}\n|\r/);
  const first = lines.findIndex((line) => line.trim());
  if (lines[first]?.trim() !== '---') {
    return refusal(
      Math.max(1, first + 1),
      'there is no front matter; start the file with a line "---", then the settings, then "---" again',
    );
  }
  const last = lines.findIndex((line, index) => index > first && /^(---|\.\.\.)\s*$/.test(line));
  if (last < 0) return refusal(first + 1, 'the front matter never ends; add a line "---" after the settings');
  // Text pasted from a web page has no-break spaces, which YAML does not take for spaces.
  const settings = lines
    .slice(first + 1, last)
    .join('\n')
    .replaceAll('\u00a0', ' ');
  const reading = readSettings(`${settings}\n`, first + 1, lines.slice(last + 1));
  return { ...reading, remarks: [...encodingDoubts(source, lines), ...reading.remarks] };
}

/** What is not Unicode is read as Windows-1252. Another code page, or damaged UTF-8, then shows as runs of accents. */
function encodingDoubts(source: Buffer | string, lines: string[]): Remark[] {
  if (typeof source === 'string' || isUtf8(source) || source.includes(0)) return [];
  const line = lines.findIndex((text) => /\P{ASCII}{3}|[ÂÃ][\u00a0-\u00bf]/u.test(text)) + 1;
  const message = 'the file is not UTF-8, and this line looks garbled when read as Windows-1252; save it as UTF-8';
  return line > 0 ? [{ severity: 'warning', line, column: 1, message }] : [];
}

function readSettings(source: string, linesAbove: number, body: string[]): Reading {
  if (source.length > MOST_FRONT_MATTER) {
    return refusal(linesAbove, 'the front matter is larger than 128 KB; use globs for long lists of paths');
  }
  const { yaml, remarks } = readYaml(source, linesAbove);
  if (!yaml) return { remarks };
  const data = yaml.data ?? {};
  if (!isMapping(data))
    return refusal(linesAbove + 1, 'the front matter has no keys; write lines such as "name: parser-speed"');
  const { values, findings } = validate(data);
  for (const finding of findings.slice(0, MOST_DIAGNOSTICS))
    remarks.push({ severity: finding.severity, ...yaml.locate(finding), message: finding.message });
  if (!values || remarks.some(isError)) return { remarks };
  const written = {
    patience: Boolean(Object(data.convergence).patience),
    knobs: (values.knobs ?? []).map((_, index) => yaml.locate({ path: ['knobs', index], at: 'key' })),
  };
  return { profile: resolveProfile(values, readGuidance(body)), written, remarks };
}

/** The phase that a heading names, as in "MEASURE", "Measure Phase" or "Phase 2: Measure". */
function phaseOf(title: string): GuidedPhase | undefined {
  const word = /^[\W\d]*(?:phase[\W\d]+)?([a-z]+)/.exec(title.toLowerCase())?.[1]?.replace(/(?<=[iy])se$/, 'ze');
  return GUIDED_PHASES.find((phase) => phase === word);
}

/** Sorts the Markdown under the front matter by phase. What is under no phase's heading is the mission. */
function readGuidance(lines: readonly string[]): Pick<Profile, 'mission' | 'guidance'> {
  const mission: string[] = [];
  const sections = new Map<GuidedPhase, string[]>();
  let section = mission;
  let fence: string | undefined;
  for (const line of lines) {
    const [, level, title = ''] = (fence ? undefined : /^ {0,3}(#{1,2})\s(.*)/.exec(line)) ?? [];
    const phase = level === '##' ? phaseOf(title) : undefined;
    if (phase) {
      section = sections.get(phase) ?? [];
      sections.set(phase, section);
      continue;
    }
    if (level) section = mission;
    section.push(line);
    fence = fenceAfter(line, fence);
  }
  const texts = [...sections].map(([phase, text]) => [phase, text.join('\n').trim()]);
  return { mission: mission.join('\n').trim(), guidance: Object.fromEntries(texts.filter(([, text]) => text)) };
}

function fenceAfter(line: string, open: string | undefined): string | undefined {
  const [, marks, rest = ''] = /^\s*(`{3,}|~{3,})(.*)/.exec(line) ?? [];
  if (!marks) return open;
  if (!open) return rest.includes('`') ? undefined : marks;
  return marks.startsWith(open) && !rest.trim() ? undefined : open;
}
