import { type AndOr, type Command, type PipelineNode, parse } from 'unbash';
import { type Stage, stageOf, wordOf } from './stage.js';

/** What a Bash call did. */
export interface ShellCall {
  /** Its reads, edits, writes and searches, one for each pipeline that has one. */
  stages: Stage[];
  /** It did nothing besides what Claude Code's own tools do. */
  isReplaceable: boolean;
  /** The first words of its other commands, such as `npm run lint`. */
  commands: string[];
  /** Where a leading `cd` took it. */
  folder?: string;
}

/** Steps that only prepare the others. Write makes folders by itself. */
const INCIDENTAL = /^(cd|true|:|set|mkdir)$/;
const RUNNER = /^(git|npm|pnpm|yarn|make|cargo|go|pytest|python3?)$/;

function pipelinesOf(node: PipelineNode | AndOr): (Command[] | undefined)[] {
  if (node.type === 'Command') return [[node]];
  if (node.type === 'AndOr') return node.commands.flatMap(pipelinesOf);
  if (node.type === 'Subshell' || node.type === 'BraceGroup') {
    return node.body.commands.flatMap(({ command }) => pipelinesOf(command));
  }
  if (node.type !== 'Pipeline') return [undefined];
  const commands = node.commands.filter((each) => each.type === 'Command');
  return [commands.length === node.commands.length ? commands : undefined];
}

/** What a pipeline comes to, and whether one tool call would have done it all. */
function sumUp(commands: Command[]): { stage: Stage; isWhole: boolean } | undefined {
  const [first, ...rest] = commands.map((command, index) => stageOf(command, index > 0));
  if (!first) return undefined;
  const [second] = rest;
  if (first.kind === 'print' && second?.kind === 'write') return { stage: second, isWhole: rest.length === 1 };
  const isWhole = rest.every(({ kind }) => kind === 'filter') && !first.doesMore;
  if (first.kind === 'read' && rest.some(({ program }) => /grep$|^rg$/.test(program))) {
    return { stage: { ...first, kind: 'search', program: 'grep' }, isWhole };
  }
  // A file that is piped into a program was not read by the model.
  if (first.kind === 'read' && !isWhole) return undefined;
  return first.kind === 'other' || first.kind === 'filter' ? undefined : { stage: first, isWhole };
}

function firstWords({ name, args }: Command): string[] {
  if (!RUNNER.test(name?.value ?? '')) return [];
  const words = [name?.value, ...args.slice(0, 2).map(wordOf)];
  const length = /^(run|-m)$/.test(words[1] ?? '') ? 3 : words[0] === 'pytest' ? 1 : 2;
  const text = words.slice(0, length).join(' ');
  return /^[\w :.-]{1,60}$/.test(text) ? [text] : [];
}

export function analyzeShell(source: string): ShellCall {
  const script = parse(source);
  const call: ShellCall = { stages: [], isReplaceable: !script.errors?.length, commands: [] };
  if (script.errors?.length) return call;
  for (const pipeline of script.commands.flatMap(({ command }) => pipelinesOf(command))) {
    const head = pipeline?.[0];
    if (head && pipeline.length === 1 && INCIDENTAL.test(head.name?.value ?? '')) {
      if (head.name?.value === 'cd' && call.stages.length === 0) call.folder = head.args.map(wordOf)[0];
      continue;
    }
    const found = pipeline && sumUp(pipeline);
    if (found && found.stage.kind !== 'print') call.stages.push(found.stage);
    if (!found?.isWhole) call.isReplaceable = false;
    if (head && !found) call.commands.push(...firstWords(head));
  }
  call.isReplaceable &&= call.stages.length > 0;
  return call;
}
