import type { Command, CommandArgument, Redirection } from 'unbash';

/** What one command of a pipeline does, in terms of Claude Code's own tools. */
export interface Stage {
  /** `print` only prints what it is given; `filter` trims what is piped in; `other` is real work. */
  kind: 'read' | 'edit' | 'write' | 'search' | 'print' | 'filter' | 'other';
  program: string;
  /** The files that it opens, or the places where it searches. */
  paths: string[];
  /** For a search: what it looks for, and whether it is limited to certain files. */
  pattern?: string;
  isFiltered?: boolean;
  /** For a search: it does something that Grep and Glob cannot. */
  doesMore?: boolean;
}

interface Words {
  flags: string[];
  operands: string[];
  all: string[];
}

/** `valued` matches the options whose value is the next word. */
function split(all: string[], valued?: RegExp): Words {
  const words: Words = { flags: [], operands: [], all };
  for (let index = 0; index < all.length; index++) {
    const word = all[index] ?? '';
    if (word === '--') return { ...words, operands: [...words.operands, ...all.slice(index + 1)] };
    (word.startsWith('-') ? words.flags : words.operands).push(word);
    if (valued?.test(word)) index++;
  }
  return words;
}

type Effect = Omit<Stage, 'program'>;
const OTHER: Effect = { kind: 'other', paths: [] };
const FILTER: Effect = { kind: 'filter', paths: [] };
const has = ({ flags }: Words, pattern: RegExp) => flags.some((flag) => pattern.test(flag));
const reading = (paths: string[]): Effect => (paths.length > 0 ? { kind: 'read', paths } : FILTER);

function viewer(all: string[], program: string): Effect {
  const isPart = program === 'head' || program === 'tail';
  const words = split(all, isPart ? /^(-n|-c|--lines|--bytes)$/ : undefined);
  // Read can neither follow a file, nor count bytes, nor show hidden characters.
  if (has(words, isPart ? /^-[a-z\d]*[fF]|^--follow/ : /^-[a-z]*[AvetET]|^--show/)) return OTHER;
  return words.operands.length > 0 && has(words, /^-c|^--bytes/) ? OTHER : reading(words.operands);
}

function sed(all: string[]): Effect {
  const words = split(all.filter(Boolean), /^(-[a-zA-Z]*[ef]|--expression|--file)$/);
  const paths = has(words, /^(-[nEr]*[ef]$|--expression|--file)/) ? words.operands : words.operands.slice(1);
  if (has(words, /^-[nErsz]*i|^--in-place/)) return { kind: 'edit', paths };
  const printsLines = has(words, /^-n/) && all.some((word) => /^(\d+(,(\+?\d+|\$))?p;?)+$/.test(word));
  return printsLines ? reading(paths) : OTHER;
}

function grep(all: string[], program: string): Effect {
  const valued = /^(-[ABCefgtTm]|--(include|exclude|exclude-dir|glob|type|regexp|max-count|context))$/;
  const words = split(all, valued);
  const named = all.findIndex((word) => word === '-e' || word === '--regexp');
  const [pattern, ...paths] = named < 0 ? words.operands : [all[named + 1] ?? '', ...words.operands];
  const isRecursive = !program.endsWith('grep') || program === 'git grep' || has(words, /^-[a-zA-Z]*[rR]|^--recursive/);
  if (paths.length === 0 && !isRecursive) return FILTER;
  const isFiltered = has(words, /^-[gt]|^--(include|glob|type)/);
  return { kind: 'search', paths, pattern, isFiltered, doesMore: has(words, /^-[a-zA-Z]*[vqL]|^--(invert|quiet)/) };
}

function find(all: string[]): Effect {
  const words = split(all);
  if (has(words, /^-(delete|ok|fprint)/)) return OTHER;
  const run = all.findIndex((word) => word.startsWith('-exec'));
  if (run >= 0 && !/^(grep|rg)$/.test(all[run + 1] ?? '')) return OTHER;
  const first = all.findIndex((word) => /^[-(!]/.test(word));
  const paths = first < 0 ? all : all.slice(0, first);
  const doesMore = has(words, /^-([acm](time|min)|newer|size|perm|user|empty|printf|ls)/);
  return { kind: 'search', paths, pattern: all.slice(paths.length).join(' '), doesMore };
}

function effectOf(program: string, all: string[]): Effect {
  if (/^(cat|head|tail|less|more|bat|nl)$/.test(program)) return viewer(all, program);
  if (/^([ef]?grep|rg|ag|ack|git grep)$/.test(program)) return grep(all, program);
  if (program === 'sed' || program === 'gsed') return sed(all);
  if (program === 'find') return find(all);
  if (program === 'echo' || program === 'printf') return { kind: 'print', paths: [] };
  if (program === 'tee') return { kind: 'write', paths: split(all).operands };
  if (program === 'perl') {
    const words = split(all, /^-[a-z\d]*e$/);
    return has(words, /^-[pn\d]*i/) ? { kind: 'edit', paths: words.operands } : OTHER;
  }
  if (program !== 'fd') return OTHER;
  const words = split(all, /^-[etd]$/);
  const [pattern, ...paths] = words.operands;
  return has(words, /^-[xX]$|^--exec/) ? OTHER : { kind: 'search', paths, pattern };
}

const isComputed = (text: string): boolean =>
  /[$`(]/.test(text) && /\$[({\w]|`|^[<>]\(/.test(text.replace(/'[^']*'|\\./g, ''));

function feedsComputed(redirect: Redirection): boolean {
  if (redirect.type !== 'HereDoc') return isComputed(redirect.target?.text ?? '');
  return !redirect.delimiter?.quoted && /(?<!\\)(\$[({\w]|`)/.test(redirect.body.text);
}

function redirected({ redirects }: Command, operator: RegExp, descriptor: number): string | undefined {
  const found = redirects.findLast(
    (each) =>
      operator.test(each.operator) &&
      (!each.descriptor || (each.descriptor.type === 'FileDescriptor' && each.descriptor.value === descriptor)),
  );
  return found?.type === 'Redirect' ? found.target?.value : undefined;
}

const isFed = ({ redirects }: Command): boolean => redirects.some(({ type }) => type !== 'Redirect');

export const wordOf = (argument: CommandArgument): string =>
  argument.type === 'Word' ? argument.value : argument.text;

/** A command that names no file may still be given one, or a heredoc. */
function withInput(effect: Effect, command: Command, program: string): Effect {
  if (effect.kind !== 'filter') return effect;
  const input = redirected(command, /^<$/, 0);
  if (input) return { kind: program.endsWith('grep') ? 'search' : 'read', paths: [input] };
  return program === 'cat' && isFed(command) ? { kind: 'print', paths: [] } : effect;
}

function withOutput(effect: Effect, command: Command, isPiped: boolean): Effect {
  if (effect.paths.some((path) => /^\/(dev|proc|sys)\//.test(path))) return OTHER;
  if (effect.kind === 'write') return isPiped || isFed(command) ? effect : OTHER;
  const output = redirected(command, /^&?>[>|]?$/, 1);
  if (!output) return effect;
  return effect.kind === 'print' && !output.startsWith('/dev/') ? { kind: 'write', paths: [output] } : OTHER;
}

function effectIn(command: Command, effect: Effect, program: string, isPiped: boolean): Effect {
  if (effect.kind === 'other') return effect;
  if (effect.kind === 'search' && isPiped && effect.paths.length === 0) return FILTER;
  // An argument that the shell computes could not have been passed to a tool.
  if (command.args.some(({ text }) => isComputed(text)) || command.redirects.some(feedsComputed)) {
    return effect.kind === 'search' ? { ...effect, doesMore: true } : OTHER;
  }
  return withOutput(withInput(effect, command, program), command, isPiped);
}

export function stageOf(command: Command, isPiped: boolean): Stage {
  const all = command.args.map(wordOf);
  let program = command.name?.value.replace(/^\/(usr\/)?bin\//, '') ?? '';
  if (program === 'git' && all[0] === 'grep') program = `git ${all.shift()}`;
  // Field by field: spreading objects of many shapes costs more than parsing the command.
  const { kind, paths, pattern, isFiltered, doesMore } = effectIn(command, effectOf(program, all), program, isPiped);
  return { kind, program, paths, pattern, isFiltered, doesMore };
}
