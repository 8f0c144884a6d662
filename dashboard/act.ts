import { fork } from 'node:child_process';
import { join } from 'node:path';
import { type ErrorCode, KaizenError } from '../engine/errors.js';
import { packageRoot } from '../engine/system/package.js';
import type { Action } from './data.js';

export interface Order {
  trail: string;
  action: Action;
  /** The question that the person saw: a page that has fallen behind must not answer the next one. */
  task_id?: string;
  note?: string;
  release?: boolean;
}

export type Report = { done: string } | { code: ErrorCode; message: string; fix?: string };

/**
 * Has a process of its own carry out the order and go on with the run, which thus neither slows the dashboard nor ends
 * with it. Resolves with a sentence for the person as soon as the order has taken effect.
 */
export function act(order: Order): Promise<string> {
  const worker = fork(join(packageRoot, 'dist/dashboard/worker.js'), [], {
    detached: true,
    execArgv: [],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  worker.unref();
  return new Promise((resolve, reject) => {
    const fix = '`kaizen status` shows where the run is.';
    worker.on('error', reject).send(order);
    worker.once('disconnect', () => reject(new KaizenError('system', `the process for "${order.action}" died`, fix)));
    worker.once('message', (report: Report) => {
      if ('done' in report) resolve(report.done);
      else reject(new KaizenError(report.code, report.message, report.fix));
    });
  });
}
