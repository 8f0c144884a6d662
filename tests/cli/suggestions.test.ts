import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, it, vi } from 'vitest';
import { walk } from '../../engine/system/files.js';
import { packageRoot } from '../support/project.js';

const FOLDERS = [
  'agents',
  'cli',
  'daemon',
  'dashboard',
  'engine',
  'fleet',
  'mcp',
  'pages',
  'profiles',
  'skills',
  'wiring',
];
/** In backticks, quotes or a code element, or behind a colon; up to the end of that, or of the sentence. */
const SUGGESTED = /(?<=[`'"]|<code>|: )kaizen ([a-z].*?)(?=\\?`|['"],|'$|<|[.,;] |$)/gm;
const COMMENTS = /^\s*(\/\/|\/?\*).*/gm;
/** Sentences that begin with the name. */
const PROSE = /^(is|has|was|can|cannot|could|does|never|will|and|only|[a-z]+s|[a-z]+ed)\b/;

it('every command that a message names is one, with flags that it has', async () => {
  const parse = vi.spyOn(Command.prototype, 'parseAsync').mockResolvedValue(undefined);
  await import('../../cli/main.js');
  const [program] = parse.mock.contexts;
  const faults = [];
  let checked = 0;
  for (const file of FOLDERS.flatMap((folder) => walk(packageRoot, () => false, folder))) {
    for (const [whole, line] of readFileSync(join(packageRoot, file), 'utf8')
      .replace(COMMENTS, '')
      .matchAll(SUGGESTED)) {
      const words = line.split(/[ $]/);
      const below = (parent, word) => parent.commands.find((each) => [each.name(), ...each.aliases()].includes(word));
      const top = below(program, words[0]);
      if (!top) {
        if (!PROSE.test(line)) faults.push(`${file}: ${whole}`);
        continue;
      }
      const known = [program, top, below(top, words[1])].flatMap((each) => each?.options.map(({ long }) => long) ?? []);
      const flags = words.flatMap((word) => /^--[a-z-]+/.exec(word) ?? []);
      if (flags.some((flag) => flag !== '--help' && !known.includes(flag))) faults.push(`${file}: ${whole}`);
      checked++;
    }
  }
  expect(faults).toEqual([]);
  expect(checked).toBeGreaterThan(80);
});
