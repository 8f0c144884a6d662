import { expect, onTestFinished } from 'vitest';
import { until } from '../support/project.js';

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

/** The same, until the test ends. */
export async function served(project) {
  const dashboard = await dashboardOf(project);
  onTestFinished(dashboard.stop);
  return dashboard;
}
