import { join, relative } from 'node:path';
import type { HotSpot } from '../../engine/measure/contract.js';
import { objectIn } from '../../engine/measure/output/json-scanner.js';
import { claudeHome } from '../../engine/system/claude-folders.js';
import { oneLine } from '../../engine/system/text.js';
import { dangerOf, parseRule, shortened } from './configuration/permissions.js';
import { LOCAL_SETTINGS, parseSettings, rulesIn, SETTINGS, textAt } from './configuration/settings.js';
import type { Skill } from './configuration/skills.js';
import type { Habit, Occurrence, Tally } from './transcripts/habits.js';

const EXAMPLES = 3;

export interface Finding {
  name: Habit | 'broad_permissions' | 'dormant_skills';
  count: number;
  examples: string[];
  /** Where to look, if not in CLAUDE.md. */
  place?: Pick<HotSpot, 'file' | 'line'>;
}

export const FINDINGS: Record<Finding['name'], { kpi: string; label: string }> = {
  shell_fallbacks: { kpi: 'tool_efficiency', label: 'shell fallbacks' },
  broad_searches: { kpi: 'search_precision', label: 'repeated broad searches' },
  whole_reads: { kpi: 'tool_efficiency', label: 'whole reads of large files' },
  rewrites: { kpi: 'tool_efficiency', label: 'rewrites where an edit would do' },
  one_call_subagents: { kpi: 'tool_efficiency', label: 'subagents for one-call jobs' },
  broad_permissions: { kpi: 'config_completeness', label: 'over-broad permissions' },
  dormant_skills: { kpi: 'skill_utilization', label: 'dormant skills' },
};

/**
 * Returns an occurrence's file only if it is one of the project's. Any other path is text from a transcript, and may be
 * secret.
 */
export function fileNamer(project: string, files: readonly string[]): (occurrence: Occurrence) => string | undefined {
  const known = new Set(files);
  return ({ path }) => (path && known.has(relative(project, path)) ? relative(project, path) : undefined);
}

export function habitFindings(tally: Tally, fileOf: ReturnType<typeof fileNamer>): Finding[] {
  return Object.entries(tally.habits).map(([name, occurrences]) => {
    const merged = new Map<string, Occurrence>();
    for (const occurrence of occurrences.list()) {
      const label = [occurrence.what, fileOf(occurrence)].filter(Boolean).join(' ');
      const first = merged.get(label) ?? { ...occurrence, count: 0 };
      merged.set(label, { ...first, count: first.count + occurrence.count });
    }
    const examples = [...merged]
      .sort(([, a], [, b]) => b.count - a.count)
      .slice(0, EXAMPLES)
      .map(([label, { count, transcript, line }]) => {
        const session = /^(agent-)?.{0,8}/.exec(transcript)?.[0];
        return `${oneLine(label, 80)} ×${count} (${session}:${line})`;
      });
    return { name: name as Habit, count: occurrences.total, examples };
  });
}

export const skillFinding = (dormant: readonly Skill[]): Finding => ({
  name: 'dormant_skills',
  count: dormant.length,
  examples: dormant.slice(0, 2 * EXAMPLES).map(({ name }) => oneLine(name, 60)),
});

function broadRulesIn(file: string, text = ''): { example: string; file: string; line: number }[] {
  const settings = parseSettings(text);
  const found = rulesIn(settings, 'allow').flatMap((written) => {
    const rule = parseRule(written);
    const danger = rule && dangerOf(rule);
    return danger ? { written, example: `${shortened(rule)} ${danger}` } : [];
  });
  if (objectIn(settings?.permissions).defaultMode === 'bypassPermissions') {
    found.unshift({ written: 'bypassPermissions', example: 'defaultMode bypassPermissions allows everything' });
  }
  const lineOf = (written: string) =>
    text.slice(0, Math.max(0, text.indexOf(JSON.stringify(written)))).split('\n').length;
  return found.map(({ written, example }) => ({ example, file, line: lineOf(written) }));
}

/** The user's own settings apply to the project too. */
export function permissionFinding(project: string): Finding {
  const own = [SETTINGS, LOCAL_SETTINGS].flatMap((file) => broadRulesIn(file, textAt(join(project, file))));
  const userFile = join(claudeHome(), 'settings.json');
  const users = userFile === join(project, SETTINGS) ? [] : broadRulesIn('user settings', textAt(userFile));
  const all = [...own, ...users];
  return {
    name: 'broad_permissions',
    count: all.length,
    examples: all
      .slice(0, EXAMPLES)
      .map(({ example, file, line }) => `${example} (${file.replace('.claude/', '')}:${line})`),
    place: { file: own[0]?.file ?? SETTINGS, line: own[0]?.line ?? 1 },
  };
}
