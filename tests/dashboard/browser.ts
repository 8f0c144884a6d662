// Real browsers. Puppeteer drives a stock Firefox too, through WebDriver BiDi.
// biome-ignore-all lint/performance/useDomNodeTextContent: the tests check what a person sees
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { launch } from 'puppeteer-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, vi } from 'vitest';

const PATIENCE = { timeout: 120_000, interval: 50 };
export const PHONE = { width: 360, height: 700 };

function find(variable, names, onMac) {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  return process.env[variable] ?? [...onPath, `/Applications/${onMac}`].find((path) => existsSync(path));
}

const CHROMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const BROWSERS = {
  Chromium: {
    browser: 'chrome',
    executablePath: find('VITEST_CHROMIUM', CHROMES, 'Google Chrome.app/Contents/MacOS/Google Chrome'),
    args: ['--disable-gpu', '--disable-component-update', ...(process.getuid?.() === 0 ? ['--no-sandbox'] : [])],
  },
  Firefox: {
    browser: 'firefox',
    executablePath: find('VITEST_FIREFOX', ['firefox-esr', 'firefox'], 'Firefox.app/Contents/MacOS/firefox'),
  },
};

/**
 * Runs `tests` in each browser. They get a function that opens a page, and the browser's name. A script error, or a
 * request to anywhere else, fails the test.
 */
export function inBrowsers(title, tests, names = Object.keys(BROWSERS)) {
  for (const name of names) {
    const options = BROWSERS[name];
    if (!options.executablePath)
      process.stderr.write(`\nSkipped ${title} in ${name}: it is not on PATH or in VITEST_${name.toUpperCase()}.\n`);
    describe.skipIf(!options.executablePath)(`${title} in ${name}`, () => {
      let browser;
      beforeAll(async () => {
        browser = await launch({ ...options, timeout: PATIENCE.timeout });
      });
      afterAll(() => browser?.close());
      tests((url, settings) => open(browser, url, settings), name);
    });
  }
}

async function open(browser, url, { viewport = { width: 1200, height: 800 }, isDark = false } = {}) {
  const context = await browser.createBrowserContext();
  const [page, problems] = [await context.newPage(), []];
  const isOwn = (address) => address.startsWith(url.split('#')[0]) || address.startsWith('data:');
  page.setDefaultTimeout(PATIENCE.timeout);
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => /Content.Security/.test(message.text()) && problems.push(message.text()));
  page.on('request', (request) => isOwn(request.url()) || problems.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(problems).toEqual([]);
  });
  await page.setViewport(viewport);
  if (isDark) await page.emulateMediaFeatures([{ name: 'prefers-color-scheme', value: 'dark' }]);
  await page.goto(url);
  return page;
}

export const eventually = (check) => vi.waitFor(check, PATIENCE);

export const textsOf = (page, selector) => page.$$eval(selector, (all) => all.map(({ innerText }) => innerText));

/** Waits until the page, or the part that `selector` names, shows a text or fits a pattern. */
export const sees = (page, text, selector = 'body') =>
  eventually(async () => expect((await textsOf(page, selector)).join('\n')).toMatch(text));

export const go = (page, hash) =>
  page.evaluate((to) => {
    location.hash = to;
  }, hash);

/** The button, link, field or summary with this text or label, once it is there and on. */
export const control = (page, name, within = 'body') =>
  eventually(async () => {
    const found = await page.evaluateHandle(
      (wanted, scope) =>
        [...document.querySelectorAll(`${scope} :is(button, a, input, label, summary):not([aria-disabled=true])`)].find(
          (each) => (each.ariaLabel ?? each.innerText).trim().split('. The arrow')[0] === wanted,
        ),
      name,
      within,
    );
    if (found.asElement()) return found;
    throw new Error(`there is no "${name}" in:\n${await textsOf(page, within)}`);
  });

/** Clicks once nothing covers the control. The page may draw it anew meanwhile. */
export const press = (page, name, within = 'body') =>
  eventually(async () => {
    const found = await control(page, name, within);
    const isOnTop = await found.evaluate((element) => {
      element.scrollIntoView({ block: 'center' });
      const [{ x, y, width, height }] = element.getClientRects();
      return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
    });
    expect(isOnTop, `"${name}" is covered`).toBe(true);
    await found.click();
  });

export const fill = async (page, name, text) => (await control(page, name)).type(text);
