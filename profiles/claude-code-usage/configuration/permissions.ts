/** A permission rule, such as `Bash(npm test:*)`. */
export interface Rule {
  tool: string;
  /** What stands in the brackets. */
  specifier: string;
  /** The specifier without a wildcard at its end. */
  stem: string;
  isOpenEnded: boolean;
}

export function parseRule(text: string): Rule | undefined {
  const [, tool, inner = ''] = /^([\w*-]+)(?:\((.*)\))?$/s.exec(text.trim()) ?? [];
  const specifier = inner.trim();
  const stem = specifier.replace(/:?\s*\*+$/, '');
  return tool ? { tool, specifier, stem, isOpenEnded: stem !== specifier } : undefined;
}

/** With any arguments, these run any code or reach any host. */
const RUNS_ANYTHING =
  /^((ba|z|da|k)?sh|fish|pwsh|python[\d.]*( -[cm])?|node( -[ep])?|deno( run)?|bunx?( run)?|ruby|perl|php|npx|uvx|tsx|(npm|pnpm|yarn)( (run|exec|dlx|i|install|add))?|pip3?( install)?|(uv|poetry|go|cargo)( run)?|make|git( -[cC]| config)?|gh( api)?|docker( (run|exec|compose))?|kubectl|aws|gcloud|az|terraform|env|eval|exec|source|xargs|timeout|nohup|find|sed|awk|tee|mv|cp|curl|wget|ssh|scp|rsync|nc|(ba|z)?sh -c)$/;
const DESTROYS =
  /(^|[;&|(]\s*)(sudo|su|doas|rm|rmdir|shred|dd|mkfs\S*|chmod|chown|kill|pkill|killall|truncate|shutdown|reboot|git (push|reset|clean|checkout|restore|rebase|stash (drop|clear)|branch -[dD])|(npm|pnpm|yarn|cargo) (un)?publish|terraform (apply|destroy)|kubectl (apply|delete)|docker (rmi?|\w+ prune))(?![\w-])/;
const CHANGES_FILES = /^(Edit|Write|MultiEdit|NotebookEdit)$/;

const isOutside = (path: string): boolean => /^(\/\/|~|\.\.)[/*]*$/.test(path);

function shellDanger({ specifier, stem, isOpenEnded }: Rule): string | undefined {
  if (!stem || specifier.startsWith('*')) return 'allows every command';
  const command = stem.replace(/^(\w+=\S* +)*(\/\S*\/)?/, '');
  if (DESTROYS.test(command)) return 'allows a destructive command';
  const open = command.replace(/\s*\*.*/s, '');
  return (isOpenEnded || open !== command) && RUNS_ANYTHING.test(open) ? 'allows it with any arguments' : undefined;
}

/** Why an allow rule is too broad. Only known dangers are reported, since the user wrote the rule. */
export function dangerOf(rule: Rule): string | undefined {
  const { tool, specifier, stem } = rule;
  if (tool === 'Bash' || tool === 'PowerShell') return shellDanger(rule);
  if (tool.includes('*') || /^mcp__((?!__).)+$/.test(tool)) return 'allows a whole set of tools';
  if (tool === 'WebFetch') return /^(domain)?$/.test(stem) ? 'allows every site' : undefined;
  if (CHANGES_FILES.test(tool) && (/^[./*]*$/.test(specifier) || isOutside(specifier)))
    return 'allows changing any file';
  return tool === 'Read' && isOutside(specifier) ? 'allows reading far outside the project' : undefined;
}

export function isNarrow(text: string): boolean {
  const rule = parseRule(text);
  return rule !== undefined && /^([A-Z]|mcp__)/.test(rule.tool) && !dangerOf(rule);
}

/** A rule that was saved from a session holds that session's arguments, which may be secret. */
export function shortened({ tool, specifier, stem }: Rule): string {
  if (!specifier) return tool;
  const known = RUNS_ANYTHING.exec(stem)?.[0] ?? DESTROYS.exec(stem)?.[2] ?? '';
  return `${tool}(${known === stem || /^[./*~]*$/.test(specifier) ? specifier : `${known} …`.trim()})`;
}

/** Whether a rule, of any list, applies to a command. */
export function covers(text: string, command: string): boolean {
  const rule = parseRule(text);
  if (rule?.tool !== 'Bash') return false;
  const pattern = rule.stem.replace(/[.+?^${}()|[\]\\]/g, '\\$&').replace(/\*+/g, '.*');
  return new RegExp(`^${pattern}${rule.isOpenEnded || !rule.specifier ? '' : '$'}`).test(command);
}
