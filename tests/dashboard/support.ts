import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished } from 'vitest';
import { until } from '../support/project.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const ON_MAC = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';
const onPath = process.env.PATH.split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
const executablePath = process.env.VITEST_CHROMIUM ?? [...onPath, ON_MAC].find((path) => existsSync(path));

/** Starts the real `kaizen dashboard`. */
export async function dashboardOf(project, started = project.start('dashboard', '--port', '0')) {
  const { child, output, done } = started;
  await until(() => output.stdout.includes('\n') || child.exitCode !== null);
  expect(output.stdout, output.stderr).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/#token=[\w-]{32}\n$/);
  const url = new URL(output.stdout);
  const stop = () => {
    child.kill('SIGINT');
    return done;
  };
  return { url: url.href, origin: url.origin, port: url.port, token: url.hash.replace('#token=', ''), stop };
}

/** `tests` gets a function that opens a page. A script error, or a request to anywhere else, fails the test. */
export function inBrowser(title, tests) {
  if (!executablePath) {
    process.stderr.write(`\nSkipped the browser tests of ${title}: no Chromium on PATH or in VITEST_CHROMIUM.\n`);
    return describe.skip(title, () => tests());
  }
  describe(title, () => {
    let browser;
    beforeAll(async () => {
      browser = await chromium.launch({ executablePath });
    });
    afterAll(() => browser?.close());
    tests(async (url, options = {}) => {
      const page = await browser.newPage(options);
      const problems = [];
      page.setDefaultTimeout(80_000);
      page.on('pageerror', (error) => problems.push(error.message));
      page.on('console', (message) => /Content Security/.test(message.text()) && problems.push(message.text()));
      page.on('request', (request) => request.url().startsWith(url.split('#')[0]) || problems.push(request.url()));
      onTestFinished(async () => {
        await page.close();
        expect(problems).toEqual([]);
      });
      await page.goto(url);
      return page;
    });
  });
}

export const sees = (page, text) => page.getByText(text).first().waitFor();

export const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
