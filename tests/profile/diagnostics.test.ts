import { expect, it } from 'vitest';
import { messages, parse, profileText } from './samples.js';

const kpi = (more) => ({ kpis: `[{name: ms, direction: minimize, ${more}}]` });

it('reports every error at once, in order, with line and column', () => {
  const text = `

---
name: my profile
kpis:
  - name: ms
    direction: minimise
  - name: ms
    directon: maximize
convergence:
  epsilon: 0,05
---
`;
  expect(messages(text)).toEqual([
    expect.stringMatching(/^P.md:4:1: mutation_targets.defaults is missing; list what may change/),
    expect.stringMatching(/^P.md:4:7: name is "my profile"; it names a folder and a git branch/),
    'P.md:7:16: direction is "minimise"; write "minimize" or "maximize"',
    'P.md:8:5: direction is missing; write "minimize" or "maximize"',
    'P.md:8:11: two KPIs are named "ms"; rename or remove one',
    'P.md:9:5: unknown key "directon" is ignored; did you mean "direction"?',
    expect.stringMatching(/^P.md:11:12: epsilon is "0,05"; a comma is ambiguous/),
  ]);
});

it.each([
  [{ name: '' }, /:2:1: name is missing/],
  [{ name: '../up' }, /folder and a git branch/],
  [{ name: 'a.lock' }, /folder and a git branch/],
  [{ kpis: '[]' }, /kpis is empty; list at least one/],
  [{ kpis: '[ms]' }, /an item of kpis is "ms"; write keys/],
  [{ kpis: '[{name: constructor, direction: minimize}]' }, /reserved/],
  [kpi('observational: yes'), /every KPI is observational/],
  [kpi('pattern: "took ("'), /regular expression \(unterminated group\)/],
  [kpi("pattern: 'took (?:\\d+)'"), /captures nothing/],
  [kpi('pattern: "took (\\d+)"'), /use single quotes/],
  [kpi('epsilon: -1'), /epsilon is "-1"; write a number/],
  [kpi('target: .inf'), /target is ".inf"/],
  [{ iteration_budget: '1.5' }, /iteration_budget is 1.5; write a whole number, 0 or more/],
  [{ iteration_budget: '1,000' }, /a comma is ambiguous/],
  [{ autonomy: 'hybrid' }, /hybrid\(N\)/],
  [{ measurement: '{timeout: 0}' }, /timeout is 0; write a number of seconds/],
  [{ measurement: 'npm run bench' }, /such as "command: …"/],
  [{ guards: '[{name: tests}]' }, /:5:10: command is missing/],
  [{ guards: '[""]' }, /an item of guards is empty/],
  [{ mutation_targets: '{defaults: [src/../../x]}' }, /:4:31: .* leaves the project/],
  [{ mutation_targets: '{defaults: [{path: /etc}]}' }, /path is "\/etc"; that leaves the project/],
  [{ mutation_targets: "{defaults: ['C:\\src']}" }, /leaves the project/],
  [{ mutation_targets: '{defaults: [src, "!src/a"]}' }, /under "immutable"/],
  [{ mutation_targets: '\n  defaults:\n    - **/*.ts' }, /:6:7: .* alias.*single quotes/],
  [{ workspace: '{link: [../x]}' }, /leaves the project/],
  [{ holdout: '! grep -q slow log' }, /leading "!"/],
  [{ description: 'Goal: speed' }, /:5:\d+: .*single quotes/],
  [{ limits: '\n\tusd: 5' }, /:6:1: .*indent with spaces/],
  [{ description: 'a\ndescription: b' }, /:6:1: "description" is given twice/],
  [{ description: '&a [*a]' }, /contains itself/],
])('refuses %j', (keys, message) => {
  expect(messages(profileText(keys))).toEqual([expect.stringMatching(message)]);
  expect(parse(profileText(keys)).profile).toBeUndefined();
});

it.each([
  [{ iterationBudget: 3 }, /did you mean "iteration_budget"/],
  [{ budget: 3 }, /did you mean "iteration_budget"/],
  [{ patience: 3 }, /belongs under "convergence"/],
  [{ measurement: '{guards: auto}' }, /belongs at the top level/],
  [{ guards: '{command: make, nmae: x}' }, /:5:25: .*did you mean "name"/],
  [{ limits: '{colour: red}' }, /use minutes, usd, tokens, tries or changed_lines/],
  [{ measurement: '{command: make, builtin: x}' }, /builtin is ignored/],
])('warns of %j', (keys, message) => {
  const { profile, diagnostics } = parse(profileText(keys));
  expect(profile.name).toBe('speed');
  expect(diagnostics).toMatchObject([{ severity: 'warning' }]);
  expect(messages(profileText(keys))[0]).toMatch(message);
});

it('warns of a code page that it cannot know', () => {
  const cyrillic = Buffer.from(profileText({ description: '\xd1\xea\xee\xf0\xee' }), 'latin1');
  expect(messages(cyrillic)).toEqual([expect.stringMatching(/:5:1: the file is not UTF-8/)]);
});

const levels = Array.from({ length: 9 }, (_, n) => `&a${n + 1} [${`*a${n}, `.repeat(9)}]`);

it.each([
  ['an empty file', '', /no front matter/],
  ['plain Markdown', '\n# Speed', /:2:1: there is no front matter/],
  ['an open front matter', '---\nname: x\n', /never ends/],
  ['a list', '---\n- a\n---', /has no keys/],
  ['a binary file', Buffer.from([137, 80, 0, 0, 0]), /not a text file/],
  ['a huge file', profileText({}, 'x'.repeat(1 << 20)), /larger than 1 MB/],
  ['a huge front matter', profileText({ description: 'x'.repeat(1 << 17) }), /larger than 128 KB/],
  ['aliases that multiply', profileText({ x: `[&a0 [x], ${levels.join(', ')}]` }), /expand more than 1000/],
  ['very many aliases', profileText({ x: `[&a x, ${'*a, '.repeat(5000)}]` }), /more than 1000 YAML aliases/],
  ['deep nesting', profileText({ x: `${'['.repeat(20_000)}${']'.repeat(20_000)}` }), /deeply/],
])('refuses %s', (_, source, message) => {
  expect(messages(source)).toEqual([expect.stringMatching(message)]);
});
