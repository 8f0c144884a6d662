import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { namesIn } from '../../../engine/system/files.js';
import { gitRootOf, upwards } from '../../../engine/workspace/project.js';

export const KPIS = ['lint_findings', 'type_errors'] as const;

/** A linter or type checker. */
export interface Tool {
  /** As the engine knows its settings. */
  name: string;
  kpi: (typeof KPIS)[number];
  /** The source of a regular expression for the words that start it. */
  program: string;
  /** The files that it checks, by their ending. */
  sources: RegExp;
  /** The usual command, if the project has settings for this tool. */
  find(project: string): string | undefined;
  /** The same command, so that it changes no file and prints what `read` takes. */
  reporting(command: string): string;
  read(output: string): Report;
  /** A command that applies the safe fixes of one rule. Without it, the findings' own `edits` are applied. */
  fixing?(command: string, rule: string): string;
}

interface Report {
  findings: Reported[];
  /** The files that it says it checked. */
  scanned?: string[];
  /** Why the count cannot be trusted. */
  error?: string;
}

export interface Reported {
  /** As the tool writes it. */
  path: string;
  line: number;
  rule: string;
  message: string;
  /** The file does not parse, which hides its other findings. */
  isSyntax?: boolean;
  /** The tool may have a safe fix for it. */
  mayFix?: boolean;
  /** That fix, given the file's text. */
  edits?(text: string): Replacement[];
}

export interface Replacement {
  start: number;
  end: number;
  text: string;
}

export const SCRIPTS = /\.([cm]?[jt]sx?|vue|svelte|astro)$/;
export const PYTHON = /\.(pyi?|ipynb)$/;

/** A command without these options. Both are sources of regular expressions; the second kind takes a value. */
export const without = (command: string, flags: string, options = '(?!)'): string =>
  command.replace(new RegExp(String.raw`\s(?:(?:${flags})(?:=\S+)?|(?:${options})[= ]\s*\S+)(?=\s|$)`, 'g'), '');

/** The project's folder, and those above it in its repository, where a monorepo keeps settings and programs. */
export function foldersOf(project: string): string[] {
  const folders = [...upwards(project)];
  return folders.slice(0, folders.indexOf(gitRootOf(project) ?? project) + 1);
}

export const hasFile = (project: string, name: RegExp): boolean =>
  foldersOf(project).some((folder) => namesIn(folder).some((each) => name.test(each)));

export const has = (project: string, path: string): boolean => existsSync(join(project, path));

/** The lines that are JSON, which a wrapper's or a plugin's own output is not. */
export const jsonLines = <T>(output: string): T[] =>
  output.split('\n').flatMap((line) => {
    try {
      return /^[[{]/.test(line) ? [JSON.parse(line)] : [];
    } catch {
      return [];
    }
  });
