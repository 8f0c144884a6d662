import { describe } from 'vitest';
import { testTroubles } from './loops.js';
import { APIS } from './model.js';

describe.each(Object.entries(APIS))('--agent %s', (name, connect) =>
  testTroubles(connect, { keyName: `${name.toUpperCase()}_API_KEY`, timeout: 3 }),
);
