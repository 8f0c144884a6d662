// Loaded into kaizen with --import. FAULT is "WHAT:N": at the Nth line that this process adds to the journal, it dies
// `before` writing it, with it `torn` in half, or `after` writing it. With `full`, the Nth write of any file finds the
// disk full, and so do all later ones.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const [what, at] = process.env.FAULT.split(':');
const { writeFileSync } = fs;
let count = 0;

const isJournalLine = (data) => typeof data === 'string' && /"hash":"\w{16}"\}\n$/.test(data);

fs.writeFileSync = (file, data, ...rest) => {
  if ((what !== 'full' && !isJournalLine(data)) || ++count < Number(at)) return writeFileSync(file, data, ...rest);
  if (what !== 'before') writeFileSync(file, what === 'after' ? data : data.slice(0, data.length >> 1));
  if (what === 'full') throw Object.assign(new Error('ENOSPC: no space left on device, write'), { code: 'ENOSPC' });
  process.kill(process.pid, 'SIGKILL');
};
syncBuiltinESMExports();
