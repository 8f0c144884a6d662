import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { marked } from 'marked';
import { expect, test } from 'vitest';
import { packageRoot } from '../support/project.js';

test('the generated reference pages are up to date', () => {
  const command = ['--import', 'tsx', 'scripts/docs.ts', '--check'];
  const { status, stderr } = spawnSync(process.execPath, command, { cwd: packageRoot, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
});

/** A page's relative links, and the anchors that GitHub gives its headings. */
function readPage(file: string) {
  const [links, anchors] = [[], []];
  marked.walkTokens(marked.lexer(readFileSync(file, 'utf8')), (token) => {
    if ('href' in token && !/^[a-z]+:/.test(token.href)) links.push(token.href);
    if (token.type !== 'heading') return;
    const words = token.text.toLowerCase().replace(/[^\p{L}\d _-]/gu, '');
    anchors.push(words.replaceAll(' ', '-'));
  });
  return { links, anchors };
}

test('every relative link and anchor in the docs leads somewhere', () => {
  const docs = readdirSync(join(packageRoot, 'docs'), { recursive: true }).map((name) => `docs/${name}`);
  const pages = [...readdirSync(packageRoot), ...docs].filter((name) => name.endsWith('.md'));
  const links = pages.flatMap((page) => readPage(join(packageRoot, page)).links.map((link) => ({ page, link })));
  const broken = links.filter(({ page, link }) => {
    const [path, anchor] = link.split('#');
    const target = join(packageRoot, path ? join(dirname(page), path) : page);
    return !existsSync(target) || (anchor && !readPage(target).anchors.includes(anchor));
  });
  expect(links.length).toBeGreaterThan(pages.length);
  expect(broken).toEqual([]);
});
