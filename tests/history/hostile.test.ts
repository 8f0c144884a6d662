import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { marked } from 'marked';
import { expect, it } from 'vitest';
import { markdownTable } from '../../engine/trail/history/markdown.js';
import { originalRun, plainFolder, shown } from './original.js';

const VIEWS = [{}, { profile: 'speed' }, { run: 'latest' }];

/** The text stands wherever an agent or a project can put one. */
function saying(text) {
  const project = plainFolder();
  const summary = { convergence_reason: text, findings: [{ severity: text, text }], warnings: [text] };
  originalRun(project, 1, [100, 90], { kpi: text, title: text, reasoning: text, summary });
  return project;
}

const tagsIn = (html) => new Set([...html.matchAll(/<(\w+)/g)].map(([, tag]) => tag));

const textIn = (html) =>
  html
    .replace(/<\/?code>/g, '')
    .replace(/&(lt|gt|quot|#39|amp);/g, (_, name) => ({ lt: '<', gt: '>', quot: '"', '#39': "'", amp: '&' })[name]);

it('lets nothing through that a terminal would act on', async () => {
  const project = saying('a\x1b[2J\x1b]0;title\x07\x9b31m\r\b\u202eb\nForged line');
  for (const query of VIEWS) {
    for (const format of ['text', 'md', 'csv', 'json']) {
      const text = await shown(project, query, format);
      expect(text).toContain('Forged line');
      expect(text, format).not.toMatch(/[^\P{Cc}\n]|\u202e|^Forged/mu);
    }
  }
});

it('makes no markup, link or cell in Markdown', async () => {
  const project = saying('# x | <img src=x> [a](b) ![c](d) **e** `f` https://example.com g@example.com \\| ~~h~~');
  const ours = ['h1', 'h2', 'p', 'ul', 'li', 'code', 'table', 'thead', 'tbody', 'tr', 'th', 'td'];
  for (const query of VIEWS) {
    const html = marked.parse(await shown(project, query, 'md'));
    expect([...tagsIn(html)].filter((tag) => !ours.includes(tag))).toEqual([]);
    expect(textIn(html)).toContain('# x | <img src=x> [a](b) ![c](d) **e** `f` https://example.com g@example.com \\|');
  }
});

it('shows any text as itself in a Markdown table', () => {
  const pieces = [...'\\`*_[]()<>|~$&#!-+.:@/ ax1', 'http://a.b', 'www.a.b', 'a@b.cd', '&amp;', '<b>', '#12'];
  const property = fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 12 }), (parts) => {
    const text = parts.join('').replace(/ +/g, ' ').trim();
    const cells = marked
      .parse(
        markdownTable([
          ['a', 'b'],
          [text, 'end'],
        ]),
      )
      .matchAll(/<td>(.*)<\/td>/g);
    expect([...cells].map(([, cell]) => textIn(cell))).toEqual([text, 'end']);
  });
  fc.assert(property, { seed: 7, numRuns: 3000 });
});

it.each(['=1+1', '+SUM(A1)', '-2+3', '@SUM(A1)', '\t=1', ' =1', 'a;=1', 'a",=1,"', 'a\n=1'])(
  'writes no formula for %j in CSV',
  async (text) => {
    for (const query of VIEWS) {
      // The parser also insists that all rows are equally long.
      const cells = parse(await shown(saying(text), query, 'csv')).flat();
      const words = cells.filter((cell) => Number.isNaN(Number(cell))).flatMap((cell) => cell.split(';'));
      expect(words.filter((word) => /^\s*[=+\-@]/.test(word))).toEqual([]);
      expect(cells.join()).toContain(text.slice(-2));
    }
  },
);

it('cannot end the element that holds it in HTML', async () => {
  const html = await shown(saying('</script><!--<script><img src=x>'), {}, 'html');
  expect(html.match(/<\/script/g)).toHaveLength(2);
  expect(html).not.toMatch(/<!--|<img src=x/);
});
