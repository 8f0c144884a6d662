import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withAllowRules, withSection } from '../../profiles/claude-code-usage/proposer/drafts.js';
import { proposeConfiguration } from '../../profiles/claude-code-usage/proposer/index.js';
import { makeProject } from '../support/project.js';
import { bash, lines, read, settings, shop, times, transcript } from './support.js';

/** Applies proposals until there is none, and gives the reason why. */
async function exhaust(project, { scope = ['CLAUDE.md', '.claude'], wasTried = () => false } = {}) {
  const config = { project: project.root, in_place: true, scope, immutable: [] };
  for (let round = 0; round < 12; round++) {
    const proposal = await proposeConfiguration({ root: project.root, config, wasTried });
    if (proposal.no_proposal) return proposal.no_proposal;
    for (const { path, content } of proposal.edits) project.write({ [path]: content });
  }
  throw new Error('the proposer does not stop');
}

const allowed = (project, path = '.claude/settings.json') => JSON.parse(project.read(path)).permissions.allow;

test('it writes what the repository and the transcripts bear out', async () => {
  const project = shop();
  transcript(project.root, [
    times(3, () => bash('npm test 2>&1 | tail')),
    times(4, () => bash('git status')),
    times(9, () => bash('npm run build && npm run deploy && git push && rm -rf dist')),
    bash('npm run lint'),
    read('src/stock.js', { output: lines(600) }),
  ]);
  expect(await exhaust(project)).toMatch(/Still open: no memory folder.*no memory.*does not ignore/);
  const text = project.read('CLAUDE.md');
  for (const fact of [
    'second-hand books',
    '`src/`',
    '`tests/`',
    '`npm test`',
    '`npm run build`',
    'goes for `src/stock.js`',
  ])
    expect(text).toContain(fact);
  expect(text).not.toMatch(/deploy|Grep/);
  expect(allowed(project)).toEqual(['Bash(git status)', 'Bash(npm test)']);
  expect(project.read('.claude/rules/testing.md')).toContain('`*.test.js`, like `tests/cart.test.js`');
});

test.each([
  [{ 'Cargo.toml': '[package]\nname = "shop"\n', 'src/main.rs': '' }, ['cargo build', 'cargo test', 'cargo check']],
  [{ Makefile: 'test:\n\t./t\nbuild: wipe\n\tcc a.c\nwipe:\n\t$(RM) a.out\n' }, ['make test']],
  [{ 'package.json': '{"scripts": {"lint": "eslint ."}}', 'pnpm-lock.yaml': '' }, ['pnpm run lint']],
  [
    {
      'package.json': '{"scripts": {"test": "sh t.sh", "prelint": "curl x", "lint": "eslint .", "build": "tsc"}}',
      't.sh': 'docker compose up',
    },
    ['npm run build'],
  ],
])('without transcripts it allows the harmless checks of %j', async (files, commands) => {
  const project = makeProject(files);
  await exhaust(project);
  expect(allowed(project)).toEqual(commands.map((command) => `Bash(${command})`));
});

test('it does not allow what the user denies or wants to be asked about', async () => {
  const project = shop({ '.claude/settings.local.json': settings({ ask: ['Bash(npm test:*)'] }) });
  await exhaust(project);
  expect(allowed(project)).toEqual(['Bash(npm run lint)']);
});

test('it fills an empty heading of the file that exists, and leaves broken settings alone', async () => {
  const broken = '{"permissions": {,}}';
  const project = shop({
    '.claude/CLAUDE.md': '# Shop\r\n\r\n## Layout\r\n\r\n## Style\r\nTabs only.',
    '.claude/settings.json': broken,
  });
  await exhaust(project);
  expect(project.has('CLAUDE.md')).toBe(false);
  expect(project.read('.claude/CLAUDE.md')).toMatch(/## Layout\r\n\r\n- `src\/`.*## Style\r\nTabs only.\r\n/s);
  expect(project.read('.claude/settings.json')).toBe(broken);
});

test("the overview is not a README's warning", async () => {
  const readme = '# Shop\n\n> **Warning** This version is deprecated.\n\nA shop backend for widgets.\n';
  const project = makeProject({ 'README.md': readme, 'src/a.js': '' });
  await exhaust(project);
  expect(project.read('CLAUDE.md')).toMatch(/Overview\s+A shop backend/);
});

test('it names a code fence that is left open', async () => {
  const project = makeProject({ 'CLAUDE.md': '# Shop\n\n```sh\nmake\n', 'src/a.js': '' });
  expect(JSON.stringify(await exhaust(project))).toContain('ends inside a code fence');
});

test('it keeps to the scope, and offers nothing that was rejected', async () => {
  const project = shop();
  await exhaust(project, { scope: ['CLAUDE.md'], wasTried: ([{ content }]) => content.includes('## Layout') });
  expect(project.git('status', '--short')).toBe('?? CLAUDE.md');
  expect(project.read('CLAUDE.md').match(/^## .*/gm)).toEqual(['## Overview', '## Tool conventions', '## Workflow']);
});

test('for an empty folder it invents no overview, layout or command', async () => {
  const project = makeProject({}, { git: false });
  await exhaust(project);
  expect(project.read('CLAUDE.md').match(/^## .*/gm)).toEqual(['## Tool conventions']);
  expect(project.has('.claude')).toBe(false);
});

const seeded = { seed: 6, numRuns: 300 };

test('a section is one insertion: every old byte stays', () => {
  const line = fc.constantFrom('# Shop', '## Layout', '## Style', 'Layout', '---', '```', 'text', '', '<!--', '-->');
  fc.assert(
    fc.property(fc.array(line), fc.constantFrom('\n', '\r\n'), fc.constantFrom('', '\uFEFF'), (parts, end, mark) => {
      const before = mark + parts.join(end);
      const after = withSection(before, 'layout', '- `src/`');
      const at = [...before].findIndex((char, index) => after[index] !== char);
      expect(after).toContain('- `src/`');
      expect(at < 0 || after.endsWith(before.slice(at))).toBe(true);
    }),
    seeded,
  );
});

test('allow rules are appended, and every other setting stays', () => {
  const permissions = fc.record({ allow: fc.array(fc.string()), deny: fc.array(fc.string()) }, { requiredKeys: [] });
  const given = fc.record({ env: fc.dictionary(fc.string(), fc.string()), permissions }, { requiredKeys: [] });
  fc.assert(
    fc.property(given, fc.constantFrom(0, 2, 4, '\t'), (value, indent) => {
      const text = JSON.stringify(value, null, indent);
      const before = JSON.parse(text);
      const allow = [...(before.permissions?.allow ?? []), 'Bash(a)', 'Bash(b)'];
      const after = JSON.parse(withAllowRules(text, ['Bash(a)', 'Bash(b)']));
      expect(after).toEqual({ ...before, permissions: { ...before.permissions, allow } });
    }),
    seeded,
  );
});
