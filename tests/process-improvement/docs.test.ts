import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readSheet } from '../../engine/reported/sheet.js';
import { askByError, readValue } from '../../engine/reported/value.js';
import { kaizenMain, Project, packageRoot, tempFolder } from '../support/project.js';
import { DAILY, SOP } from './support.js';

const PAGE = readFileSync(`${packageRoot}/docs/guides/process.md`, 'utf8');
const block = (language) => new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 's').exec(PAGE)[1];

test('the commands on the page keep a change', () => {
  const project = new Project(`${tempFolder()}/office`).write({ 'sop.md': SOP });
  const script = `set -e\nkaizen() { "${process.execPath}" "${kaizenMain}" "$@" || [ $? = 3 ]; }\n${block('sh')}`;
  execFileSync('sh', ['-c', script], { cwd: project.root, stdio: 'pipe' });
  expect(project.read('sop.md')).toBe(DAILY);
  expect(project.trail().json('summary.json')).toMatchObject({ iterations_kept: 1, current: { lead_time: 4.5 } });
});

test('its table of values, and its sheet, read as it says', async () => {
  const rows = [...PAGE.matchAll(/^\| (`[\d.,~ ].*?) \| ([\d.]+|A question|An error).*\|$/gm)];
  expect(rows).toHaveLength(7);
  for (const [, typed, meaning] of rows) {
    const kpi = { name: 'n', unit: /KPI in (\S+)/.exec(typed)?.[1] ?? 'days' };
    for (const [, text] of typed.matchAll(/`(.*?)`/g)) {
      const read = await readValue(kpi, { text }, async () => 'A question').catch(() => 'An error');
      expect(String(read), text).toBe(meaning);
    }
  }
  const sheet = { name: 'kpis.csv', bytes: Buffer.from(block('csv')) };
  const { values, note } = await readSheet(sheet, [{ name: 'lead_time', unit: 'days' }], askByError);
  expect([values.get('lead_time').text, note]).toEqual(['4,5', 'Two people were ill']);
});
