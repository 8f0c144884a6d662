import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { findGuards, packageManager, scriptsOf } from '../../../engine/workspace/guards.js';
import { gitRootOf } from '../../../engine/workspace/project.js';
import { parseSettings, textAt } from './settings.js';

/** A command that the repository really offers. */
export interface ProjectCommand {
  command: string;
  purpose: string;
  /** It builds or checks, and nothing that it calls deletes, installs, publishes or uses the network. */
  isSafe: boolean;
}

const PURPOSES: [RegExp, string][] = [
  [/^(build|compile|all)$/, 'Build'],
  [/^(test|pytest)$/, 'Test'],
  [/^(typecheck|type-check|check-types|check:types|types|tsc)$/, 'Check types'],
  [/^(lint|vet|clippy)$/, 'Lint'],
  [/^(check|verify)$/, 'Check'],
  [/^test:(unit|integration)$/, 'Run some of the tests'],
  [/^(format|fmt)$/, 'Format'],
  [/^(dev|start|serve)$/, 'Run'],
];
const NEVER_GRANTED = /^(Format|Run)$/;
const RISKY =
  /(?<![\w.-])(rm|rmdir|rimraf|del|shred|dd|mv|sudo|chmod|chown|p?kill|killall|curl|wget|ssh|scp|rsync|docker|kubectl|terraform|aws|gcloud|psql|mysql|eval|npx|dlx|git)(?![\w.-])|deploy|publish|release|install|migrat|\b(drop|reset|seed|clean|push)\b|--(fix|write|force|delete)\b/i;

export const READ_ONLY_GIT = ['git status', 'git diff', 'git log', 'git show', 'git branch'];

const purposeOf = (name: string): string | undefined => PURPOSES.find(([pattern]) => pattern.test(name))?.[1];

/** Follows a script or target into the others that it names, and into the project's shell scripts. */
function isHarmless(root: string, name: string, bodies: Record<string, string>): boolean {
  const names = new Set([name]);
  for (const each of names) {
    const own = [`pre${each}`, each, `post${each}`]
      .map((key) => (Object.hasOwn(bodies, key) ? bodies[key] : ''))
      .join('\n');
    const words = own.match(/[\w:./*-]+/g) ?? [];
    const scripts = words.filter((word) => word.endsWith('.sh')).map((path) => textAt(join(root, path)) ?? '');
    if ([own, ...scripts].some((text) => RISKY.test(text))) return false;
    const isNamed = (key: string) =>
      words.some((word) => key === word || (word.includes(':*') && key.startsWith(word.replace(/\*+$/, ''))));
    for (const key of Object.keys(bodies).filter(isNamed)) names.add(key);
  }
  return true;
}

function makeTargets(root: string): Record<string, string> {
  const text = ['GNUmakefile', 'makefile', 'Makefile'].map((name) => textAt(join(root, name))).find(Boolean) ?? '';
  const unixText = text.replace(/\r\n/g, '\n');
  const targets = [...unixText.matchAll(/^([\w-]+) *:(?!=)(.*(?:\n+\t.*)*)/gm)].map(([, name, body]) => [name, body]);
  const variables = [...unixText.matchAll(/^(\w+) *[:?+]?=(.*)/gm)].map(([, name, value]) => [`${name}`, value]);
  return Object.fromEntries([['RM', 'rm'], ...variables.filter(([name]) => !purposeOf(name ?? '')), ...targets]);
}

export const scriptsIn = (root: string): Record<string, string> =>
  scriptsOf(parseSettings(textAt(join(root, 'package.json'))));

export const hasMakeTarget = (root: string, name: string): boolean => Object.hasOwn(makeTargets(root), name);

function named(root: string, bodies: Record<string, string>, commandOf: (name: string) => string): ProjectCommand[] {
  return Object.entries(bodies).flatMap(([name, body]) => {
    const purpose = purposeOf(name);
    if (!purpose || /no test specified/.test(body)) return [];
    return {
      command: commandOf(name),
      purpose,
      isSafe: !NEVER_GRANTED.test(purpose) && isHarmless(root, name, bodies),
    };
  });
}

export function projectCommands(root: string, project: string): ProjectCommand[] {
  const top = gitRootOf(project) ?? project;
  const manager = packageManager(root, top);
  const standard = (file: string, ...commands: string[]) => (existsSync(join(root, file)) ? commands : []);
  const byConvention = [
    ...standard('Cargo.toml', 'cargo build', 'cargo test', 'cargo check'),
    ...standard('go.mod', 'go build ./...', 'go test ./...', 'go vet ./...'),
    ...findGuards(root, top).flatMap(({ name, command }) => (name === 'pytest' ? command.replace(' -q', '') : [])),
  ];
  return [
    ...named(root, scriptsIn(root), (name) => (name === 'test' ? `${manager} test` : `${manager} run ${name}`)),
    ...named(root, makeTargets(root), (name) => `make ${name}`),
    ...byConvention.map((command) => ({
      command,
      purpose: command.split(' ').map(purposeOf).find(Boolean) ?? 'Check',
      isSafe: true,
    })),
  ];
}
