import { describe } from 'vitest';
import { testLoops } from './loops.js';
import { APIS } from './model.js';

describe.each(Object.entries(APIS))('--agent %s', (name, connect) => {
  const read = (path) => ({ tool: 'read', input: { path } });
  testLoops(connect, { read, keyName: `${name.toUpperCase()}_API_KEY` });
});
