import type { GuidedPhase, Profile } from './profile.js';
import { GUIDED_PHASES } from './profile.js';

/** The phase that a heading names, as in "MEASURE", "Measure Phase" or "Phase 2: Measure". */
function phaseOf(title: string): GuidedPhase | undefined {
  const word = /^[\W\d]*(?:phase[\W\d]+)?([a-z]+)/.exec(title.toLowerCase())?.[1]?.replace(/(?<=[iy])se$/, 'ze');
  return GUIDED_PHASES.find((phase) => phase === word);
}

/** Sorts the Markdown under the front matter by phase. What is under no phase's heading is the mission. */
export function readGuidance(lines: readonly string[]): Pick<Profile, 'mission' | 'guidance'> {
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
