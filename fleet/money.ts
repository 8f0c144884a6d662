// A batch's money, as one hash: what is `spent`, and a field JOB/CALL for what each call to a model holds meanwhile.
// A command is sent again if the connection broke before its answer, so each script is safe to repeat.
import type { Redis } from 'ioredis';
import type { Grant } from '../wiring/fleet/coordinator.js';
import { KEY_SECONDS, keyOf, type QueuedJob, type Store } from './store.js';

/** The rest of the limit is kept for reviews, so that gains which were paid for do not go unreviewed. */
const FOR_PROPOSING = 0.9;

const RESERVE = `
redis.call('HDEL', KEYS[1], ARGV[1])
local all, free, holds = redis.call('HGETALL', KEYS[1]), tonumber(ARGV[3]), 0
for index = 1, #all, 2 do
  free = free - all[index + 1]
  if all[index] ~= 'spent' then holds = holds + 1 end
end
local usd = string.format('%.8f', math.max(0, math.min(free, tonumber(ARGV[2]))))
redis.call('HSET', KEYS[1], ARGV[1], usd)
redis.call('EXPIRE', KEYS[1], ARGV[4])
return {usd, holds}`;

const SETTLE = `
if redis.call('HDEL', KEYS[1], ARGV[1]) == 1 then redis.call('HINCRBYFLOAT', KEYS[1], 'spent', ARGV[2]) end`;

const keyFor = (batch: string): string => keyOf('money', batch);

export const spentBy = async (redis: Redis, batch: string): Promise<number> =>
  Number(Number(await redis.hget(keyFor(batch), 'spent')).toFixed(6));

/** One job's dealings with its batch's money. */
export class Money {
  constructor(
    private readonly store: Store,
    private readonly job: QueuedJob,
  ) {}

  private get key(): string {
    return keyFor(this.job.data.batch);
  }

  async reserve(call: string, wanted: number, limit: number, isReview: boolean): Promise<Grant> {
    const usable = isReview ? limit : limit * FOR_PROPOSING;
    const answer = await this.store.redis.eval(
      RESERVE,
      1,
      this.key,
      `${this.job.id}/${call}`,
      wanted,
      usable,
      KEY_SECONDS,
    );
    const [usd, holds] = answer as [string, number];
    const isShort = Number(usd) <= wanted - 1e-8;
    // A dead worker's job may wait for the very workers that wait for its money.
    const queue = this.store.jobs(this.job.data.label);
    if (isShort) await this.settleWhere(async (id) => (await queue.getJobState(id)) !== 'active');
    return { usd: isShort ? Number(usd) : wanted, mayGrow: holds > 0 };
  }

  async settle(call: string, usd: number): Promise<void> {
    await this.store.redis.eval(SETTLE, 1, this.key, `${this.job.id}/${call}`, usd.toFixed(8));
  }

  writeOff(isCutOff: (call: string) => boolean = () => true): Promise<void> {
    return this.settleWhere(async (id, call) => id === this.job.id && isCutOff(call));
  }

  /** Nobody knows what a call cost that was cut off, so all that it held counts as spent. */
  private async settleWhere(isCutOff: (id: string, call: string) => Promise<boolean>): Promise<void> {
    for (const [field, usd] of Object.entries(await this.store.redis.hgetall(this.key))) {
      const [id = '', call] = field.split('/');
      if (call && (await isCutOff(id, call))) await this.store.redis.eval(SETTLE, 1, this.key, field, usd);
    }
  }
}
