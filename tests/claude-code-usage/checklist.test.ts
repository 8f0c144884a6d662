import { mkdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { claudeFolderName } from '../../engine/system/claude-folders.js';
import { itemsInFiles } from '../../profiles/claude-code-usage/configuration/checklist.js';
import { makeProject } from '../support/project.js';
import { claudeFolder, measure, settings, shop } from './support.js';

const itemsOf = (files) => itemsInFiles(makeProject(files, { git: false }).root);

test('each item adds its weight out of 17, up to 100', async () => {
  const project = shop();
  const memory = `projects/${claudeFolderName(project.root)}/memory`;
  const add = (text) => () => project.write({ 'CLAUDE.md': project.read('CLAUDE.md') + text });
  const steps = [
    ['claude_md', 2, () => project.write({ 'CLAUDE.md': '# Shop\n\n## Style\n\nTabs, not spaces.\n' })],
    ['overview', 2, add('## About\n\nA shop for books.\n')],
    ['layout', 2, add('## Project structure\n\n`src/` has the code.\n')],
    ['settings', 2, () => project.write({ '.claude/settings.json': '{"model": "sonnet"}' })],
    ['allow_rules', 2, () => project.write({ '.claude/settings.local.json': settings({ allow: ['Bash(npm test)'] }) })],
    ['workflow', 1, add('## Commands\n\n`npm test`\n')],
    ['tool_conventions', 1, add('## Tool use\n\nPrefer Edit.\n')],
    ['rules_folder', 1, () => mkdirSync(project.path('.claude/rules'))],
    ['rule', 1, () => project.write({ '.claude/rules/web/css.md': 'Write class names in lower case.\n' })],
    ['memory_folder', 1, () => claudeFolder().write({ [`${memory}/MEMORY.md`]: '# Memory\n' })],
    ['memory', 1, () => claudeFolder().write({ [`${memory}/tabs.md`]: 'The user likes tabs.\n' })],
    ['local_settings_ignored', 1, () => project.write({ '.gitignore': '*.local.json\n' })],
  ];
  let weight = 0;
  for (const [index, [, worth, step]] of steps.entries()) {
    step();
    weight += worth;
    const { kpis, missing } = await measure(project);
    expect(missing).toEqual(steps.slice(index + 1).map(([item]) => item));
    expect(kpis.config_completeness).toBeCloseTo((100 * weight) / 17, 3);
  }
  expect(weight).toBe(17);
});

test.each([
  ['empty headings', '# Shop\n## Overview\n## Layout\n\n## Workflow\n### Tests\n## Tools\n'],
  ['placeholders', '## Overview\nTODO: write this\n## Layout\n<!-- the folders go here -->\n## Workflow\n```\n```\n'],
  ["/init's opening", '# CLAUDE.md\n\nThis file provides guidance to Claude Code when working with code here.\n'],
])('%s earn nothing', (_, text) => {
  expect(itemsOf({ 'CLAUDE.md': text })).toEqual([]);
});

test('a comment in a code block is no heading', () => {
  expect(itemsOf({ 'CLAUDE.md': '## Style\n```sh\n# Layout\nls -l src\n```\n' })).toEqual(['claude_md']);
});

const TEXT = '# Shop\n\nA shop for second-hand books.\n\nLayout\n------\n\n`src/` has the code.\n';

test.each([
  ['in .claude/', { '.claude/CLAUDE.md': TEXT }],
  ['with a BOM and CRLF', { 'CLAUDE.md': `\uFEFF${TEXT.replaceAll('\n', '\r\n')}` }],
  ['in UTF-16', { 'CLAUDE.md': Buffer.from(`\uFEFF${TEXT}`, 'utf16le') }],
  ['through an import', { 'CLAUDE.md': '@AGENTS.md\n', 'AGENTS.md': `${TEXT}\n@CLAUDE.md\n` }],
])('CLAUDE.md is read %s', (_, files) => {
  expect(itemsOf(files)).toEqual(['claude_md', 'overview', 'layout']);
});

test.each([
  ['{}', []],
  [settings({ allow: [] }, { $schema: 'x' }), []],
  [settings({ allow: ['Bash(*)'] }), ['settings']],
  ['{"allowedTools": ["Bash(npm test)"]}', ['settings']],
])('the settings %j earn %j', (text, items) => {
  expect(itemsOf({ '.claude/settings.json': text })).toEqual(items);
});

test('settings that are not JSON earn nothing, with a warning', async () => {
  const { kpis, warnings } = await measure(shop({ '.claude/settings.json': '{"model": "sonnet",}' }));
  expect(kpis.config_completeness).toBe(0);
  expect(warnings[0]).toContain('.claude/settings.json is not a valid JSON object');
});
