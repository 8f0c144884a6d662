import { join } from 'node:path';
import type { Check } from '../../engine/checks/check.js';
import type { BuiltinSession } from '../../engine/measure/builtin.js';
import type { MeasurerConfig } from '../../engine/measure/config.js';
import type { HotSpot, Measurement } from '../../engine/measure/contract.js';
import { redact } from '../../engine/system/environment.js';
import { plural } from '../../engine/system/text.js';
import type { Subject } from '../../engine/workspace/workspace.js';
import { CHECKLIST, ITEMS, type Item, itemsElsewhere, itemsInFiles, RULES, worth } from './configuration/checklist.js';
import { INSTRUCTION_FILES } from './configuration/instructions.js';
import { LOCAL_SETTINGS, parseSettings, SETTINGS, textAt } from './configuration/settings.js';
import { installedSkills } from './configuration/skills.js';
import { dormantSkills, observedKpis, rounded } from './effects.js';
import { FINDINGS, type Finding, fileNamer, habitFindings, permissionFinding, skillFinding } from './findings.js';
import { type History, historyOf } from './transcripts/history.js';
import { configurationVeto } from './veto.js';

const PLACES: Partial<Record<Item, string>> = {
  settings: SETTINGS,
  allow_rules: SETTINGS,
  rules_folder: RULES,
  rule: RULES,
  memory_folder: '.claude',
  memory: '.claude',
  local_settings_ignored: LOCAL_SETTINGS,
};

function hotSpots(missing: readonly Item[], findings: readonly Finding[], { all }: Subject): HotSpot[] {
  const file = INSTRUCTION_FILES.find((path) => all.includes(path)) ?? 'CLAUDE.md';
  const habits = findings.map(({ name, count, examples, place }) => {
    const { kpi, label } = FINDINGS[name];
    return { file, line: 1, ...place, kpi, value: count, note: `${label}: ${examples.join(', ')}` };
  });
  const gaps = missing.map((item) => ({
    file: PLACES[item] ?? file,
    line: 1,
    kpi: 'config_completeness',
    value: Number(worth([item]).toFixed(1)),
    note: CHECKLIST[item].lack,
  }));
  return [...habits, ...gaps].sort((a, b) => b.value - a.value);
}

function warningsAbout(history: History, root: string): string[] {
  const { transcripts, folder, damagedLines, unreadable } = history;
  const broken = [SETTINGS, LOCAL_SETTINGS].filter((path) => !parseSettings(textAt(join(root, path))));
  return [
    ...broken.map(
      (path) => `${path} is not a valid JSON object, so it counts for nothing and is left alone. Fix its JSON.`,
    ),
    transcripts + unreadable === 0 &&
      `There are no transcripts in ${folder}, so only config_completeness is measured. Set CLAUDE_CONFIG_DIR if Claude Code keeps them elsewhere.`,
    unreadable > 0 && `${plural(unreadable, 'transcript')} in ${folder} could not be read.`,
    damagedLines > 0 && `Skipped ${plural(damagedLines, 'damaged line')} in the transcripts.`,
  ].filter((warning) => warning !== false);
}

export async function openSession(config: MeasurerConfig): Promise<BuiltinSession> {
  const { project } = config;

  async function measure(source: Subject, signal?: AbortSignal): Promise<Measurement> {
    const history = await historyOf(config).read(signal);
    const { total } = history;
    const skills = installedSkills(project);
    const observed = observedKpis([total], skills);
    const earned = [...itemsInFiles(source.root), ...(await itemsElsewhere(project))];
    const missing = ITEMS.filter((item) => !earned.includes(item));
    const findings = [
      ...habitFindings(total, fileNamer(project, source.all)),
      permissionFinding(project),
      skillFinding('skill_utilization' in observed ? dormantSkills(skills, [total]) : []),
    ]
      .filter(({ count }) => count > 0)
      .map((finding) => ({ ...finding, examples: finding.examples.map(redact) }));
    const details = {
      transcripts: history.transcripts,
      tool_calls: total.calls,
      missing,
      findings: Object.fromEntries(findings.map(({ name, count, examples }) => [name, { count, examples }])),
      hot_spots: hotSpots(missing, findings, source),
      warnings: warningsAbout(history, source.root),
    };
    return { kpis: { ...observed, config_completeness: rounded(worth(earned)) }, metadata: { details } };
  }

  // Settings take effect as soon as they are on disk, so they are checked before that.
  const safeConfig: Check = {
    name: 'safe_config',
    stage: 'proposed',
    run: async ({ changes, project: files }) => configurationVeto(changes, await files(), config),
  };
  return { measure, checks: [safeConfig] };
}
