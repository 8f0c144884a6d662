// Loaded into the release with --import. With KILL_AT="before:decided:2" it dies just before its second `decided` line.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const [when, type, nth] = process.env.KILL_AT.split(':');
const write = fs.writeFileSync;
let seen = 0;

fs.writeFileSync = (file, data, ...rest) => {
  const isFatal = typeof data === 'string' && data.includes(`,"type":"${type}",`) && ++seen === Number(nth);
  if (!isFatal || when === 'after') write(file, data, ...rest);
  if (isFatal) process.kill(process.pid, 'SIGKILL');
};
syncBuiltinESMExports();
