import fc from 'fast-check';
import { expect, test } from 'vitest';
import { titleAndRationale } from '../../agents/command-output.js';
import { scoreProject, setScore } from '../support/project.js';

test.each([
  'Cache the lexer\nIt is hot.',
  'Loaded cached credentials.\n\nCache the lexer\nIt is hot.',
  '\x1b[1mYOLO mode is enabled. All tool calls will be automatically approved.\x1b[0m\r\nCache the lexer\r\nIt is hot.',
  'OpenAI Codex v0.177.3\n--------\nworkdir: /tmp/a\nmodel: gpt\nsandbox: workspace-write [workdir]\n--------\ncodex\nCache the lexer\nIt is hot.',
  'I will read the lexer.\nTITLE: a first thought\n**TITLE:** `Cache the lexer`\nIt is hot.',
  `${'A long log.\n'.repeat(5000)}## TITLE: Cache the lexer\nIt is hot.\n`,
  'Loaded cached credentials.\nIt is hot.\n**TITLE: Cache the lexer**\n',
  'Title: Cache the lexer\nIt is hot.',
])('output %# has its title and its reason', (output) => {
  expect(titleAndRationale(output)).toEqual({ title: 'Cache the lexer', rationale: 'It is hot.' });
});

test.each(['model: drop the unused field', 'Load cached credentials once', 'Rename `a` to `b`'])(
  '%j is a title',
  (title) => expect(titleAndRationale(`${title}\ntitle: of a page`).title).toBe(title),
);

test('a TITLE line is found among any other output', () => {
  const noise = fc.array(fc.string().filter((line) => !line.includes('TITLE')));
  const property = fc.property(noise, noise, (before, after) => {
    expect(titleAndRationale([...before, 'TITLE: Do it', ...after].join('\n')).title).toBe('Do it');
  });
  fc.assert(property, { seed: 6 });
});

test('the brief asks for the line, and a banner alone is no commit subject', async () => {
  const project = scoreProject({ iteration_budget: 2 });
  const command = `echo 'Loaded cached credentials.'
    if [ $KAIZEN_ITERATION = 1 ]; then grep 'TITLE: ' && echo 'TITLE: Lower it'; ${setScore(90)}
    else (${setScore(80)}) >/dev/null; fi`;
  const { json } = await project.kaizen('run', 'score', '--json', '--agent-command', command);
  expect(project.git('log', '-2', '--format=%s', json.branch).split('\n')).toEqual([
    expect.stringMatching(/— Change src\/value$/),
    expect.stringMatching(/— Lower it$/),
  ]);
});
