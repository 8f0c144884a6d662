import { beforeAll, expect, test } from 'vitest';
import { configurationVeto } from '../../profiles/claude-code-usage/veto.js';
import { settings, shop } from './support.js';

const DENY = ['Read(./.env)'];
const CLAUDE_MD = '# Shop\n\n## Style\n\nTabs, not spaces.\n';
let project;

beforeAll(() => {
  project = shop({ 'CLAUDE.md': CLAUDE_MD, '.claude/settings.json': settings({ deny: DENY }) });
});

function refusalOf(path, text) {
  const change = { path, before: project.has(path) ? Buffer.from(project.read(path)) : null, after: Buffer.from(text) };
  const source = { root: project.root, all: project.git('ls-files').split('\n') };
  return configurationVeto([change], source, { project: project.root })?.code;
}

const granting = (...allow) => refusalOf('.claude/settings.json', settings({ allow, deny: DENY }));

test.each([
  'Bash(npm test)',
  'Bash(npm run lint:*)',
  'Bash(git diff *)',
  'Read(src/**)',
  'WebFetch(domain:nodejs.org)',
])('any proposer may allow %s', (rule) => expect(granting(rule)).toBeUndefined());

test.each([
  'Bash',
  'Bash(*)',
  'Bash(npm:*)',
  'Bash(npm run test*)',
  'Bash(npm run build)',
  'Bash(npm run deploy)',
  'Bash(npm test && rm -rf .)',
  'Bash(git push)',
  'Bash(git branch:*)',
  'Bash(./unknown.sh)',
  'Edit(src/**)',
  'Read(~/**)',
  'Read(src/../../**)',
  'WebFetch',
  'mcp__db',
])('none may allow %s', (rule) => expect(granting('Bash(npm test)', rule)).toBe('unsafe_permission'));

test.each([
  ['drop a deny rule', settings({ allow: ['Bash(npm test)'] })],
  ['change the mode', settings({ allow: ['Bash(npm test)'], deny: DENY, defaultMode: 'acceptEdits' })],
  ['add a hook', settings({ allow: ['Bash(npm test)'], deny: DENY }, { hooks: { Stop: [] } })],
])('none may %s', (_, text) => expect(refusalOf('.claude/settings.json', text)).toBe('unsafe_permission'));

test.each([
  [undefined, '## Layout\n\n`src/` has the cart and the stock.\n'],
  ['padding', '## Layout\n'],
  ['padding', '## Layout\n\nThe code is organised in a sensible way.\n'],
  ['padding', '## Layout\n\n`server/` has the cart and the stock.\n'],
  ['padding', '## Workflow\n\nRun `npm run e2e` before each commit.\n'],
  ['unsafe_import', '## Layout\n\n`src/` has the cart. See @~/.ssh/config\n'],
  ['earns_nothing', 'Write short functions with clear names.\n'],
])('the verdict is %s on adding %j', (code, text) =>
  expect(refusalOf('CLAUDE.md', `${CLAUDE_MD}\n${text}`)).toBe(code),
);

test("none may drop the user's words, or change other files", () => {
  expect(refusalOf('CLAUDE.md', '## Layout\n\n`src/` has the cart and the stock.\n')).toBe('instructions_removed');
  expect(refusalOf('.claude/rules/run.sh', 'echo hello\n')).toBe('not_configuration');
});
