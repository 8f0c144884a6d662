import { basename, dirname, extname } from 'node:path';
import type { ProjectCommand } from '../configuration/commands.js';
import { fileNamer } from '../findings.js';
import type { Habit, Tally } from '../transcripts/habits.js';
import { code, grouped, listed, type Repository } from './repository.js';

const ADVICE: Record<Habit, string> = {
  shell_fallbacks:
    'Read files with Read, change them with Edit and create them with Write, not with `cat`, `head`, `tail`, `sed -i` or a redirect in Bash.',
  broad_searches: 'Limit a search to a folder or a file type, and open a hit before searching again.',
  whole_reads: 'In a large file, search first, then give Read an offset and a limit.',
  rewrites: 'Change a few lines with Edit; keep Write for new files and full rewrites.',
  one_call_subagents: 'Make a single read or search yourself; use a subagent only for work of several steps.',
};

/** Advice for the habits that the transcripts show, most frequent first. With none, the one that always holds. */
export function toolConventions({ habits }: Tally, { project, files }: Repository): string {
  const shown = (Object.keys(ADVICE) as Habit[])
    .filter((habit) => habits[habit].total > 0)
    .sort((a, b) => habits[b].total - habits[a].total);
  const fileOf = fileNamer(project, files);
  const large = [...new Set(habits.whole_reads.list().flatMap((occurrence) => fileOf(occurrence) ?? []))].slice(0, 3);
  const searchesInShell = habits.shell_fallbacks
    .list()
    .some(({ what }) => /grep|search|^(rg|ag|ack|find|fd)$/.test(what));
  const extras: Partial<Record<Habit, string | false>> = {
    whole_reads: large.length > 0 && `That goes for ${listed(large.map(code))}.`,
    shell_fallbacks: searchesInShell && 'Where Grep and Glob are on offer, search with them.',
  };
  return (shown.length > 0 ? shown : (['shell_fallbacks'] as const))
    .map((habit) => `- ${[ADVICE[habit], extras[habit]].filter(Boolean).join(' ')}`)
    .join('\n');
}

export const workflow = (commands: readonly ProjectCommand[]): string | undefined =>
  commands.map(({ purpose, command }) => `- ${purpose}: ${code(command)}`).join('\n') || undefined;

export interface RuleFile {
  name: string;
  title: string;
  content: string;
}

function namingOf(file: string): string | undefined {
  const name = basename(file);
  const suffix = /([._](test|spec)|Tests?)\.\w+$/.exec(name)?.[0];
  return suffix ? `*${suffix}` : name.startsWith('test_') ? `test_*${extname(name)}` : undefined;
}

function testingRule({ files }: Repository, commands: readonly ProjectCommand[]): RuleFile | undefined {
  const folderOf = (file: string) => /^(tests?|spec|__tests__)\//.exec(file)?.[0];
  const [naming, named = []] = grouped(files, namingOf)[0] ?? [];
  const tests = naming ? named : files.filter(folderOf);
  const [example] = tests;
  if (!example) return undefined;
  const [folder, inside = []] = grouped(tests, folderOf)[0] ?? [];
  const where = folder && inside.length * 2 > tests.length ? folder : undefined;
  const command = commands.find(({ purpose }) => purpose === 'Test')?.command;
  const lines = [
    where && `Put new tests in ${code(where)}.`,
    naming ? `Name them ${code(naming)}, like ${code(example)}.` : `Follow ${code(example)}.`,
    command && `Run ${code(command)} after changing code or tests.`,
  ];
  const content = `# Tests\n\n${lines.flatMap((line) => (line ? `- ${line}\n` : [])).join('')}`;
  return { name: 'testing', title: 'Add a rule on where tests go', content };
}

const LOCK_FILES: Record<string, string> = {
  'package-lock.json': 'npm',
  'pnpm-lock.yaml': 'pnpm',
  'yarn.lock': 'yarn',
  'Cargo.lock': 'cargo',
  'go.sum': 'go',
  'poetry.lock': 'poetry',
  'uv.lock': 'uv',
  'Gemfile.lock': 'bundle',
  'composer.lock': 'composer',
};

function lockRule({ files }: Repository): RuleFile | undefined {
  const locks = files.filter((file) => dirname(file) === '.' && Object.hasOwn(LOCK_FILES, file));
  const lines = locks.map(
    (file) => `- Do not edit ${code(file)} or read it whole; ${code(LOCK_FILES[file] ?? '')} writes it.\n`,
  );
  if (lines.length === 0) return undefined;
  return { name: 'lock-files', title: 'Add a rule on lock files', content: `# Lock files\n\n${lines.join('')}` };
}

export const ruleFiles = (repository: Repository, commands: readonly ProjectCommand[]): RuleFile[] =>
  [testingRule(repository, commands), lockRule(repository)].filter((rule) => rule !== undefined);
