// Many repositories over many machines. Only this folder knows the queue; a job's run is wiring/fleet/job.ts.
import { explain, KaizenError } from '../engine/errors.js';
import { type Address, connect } from './connection.js';
import { Store } from './store.js';

export { addBatch, addSchedule, cancelJobs, retryJobs } from './batches.js';
export { parseAddress } from './connection.js';
export { fetchEnded, isOpen, statusOf } from './status.js';
export { runWorker } from './worker.js';

/** Connects for the length of `work`. With `onChange`, that waits while the server is down, once it has been reached. */
export async function withQueue<T>(
  address: Address,
  work: (store: Store) => Promise<T>,
  onChange?: (text: string) => void,
): Promise<T> {
  const store = new Store(await connect(address, onChange), address.shown);
  try {
    return await work(store);
  } catch (error) {
    if (error instanceof KaizenError) throw error;
    throw new KaizenError(
      'system',
      `the queue at ${address.shown} failed: ${explain(error).message}`,
      'Check its server, and try again.',
    );
  } finally {
    store.close();
  }
}
