import { readdirSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Blobs } from '../../engine/trail/blobs.js';
import { tempFolder } from '../support/project.js';

test('a change to many files is one pack, which gives any bytes back and is refused when cut', () => {
  const bytes = fc.oneof(fc.uint8Array(), fc.constantFrom('ab 1\n', '\n')).map((each) => Buffer.from(each));
  const change = fc.record({ path: fc.constant('a'), before: fc.option(bytes), after: bytes });
  fc.assert(
    fc.property(fc.array(change, { minLength: 40, maxLength: 50 }), (changes) => {
      const folder = tempFolder();
      const stored = new Blobs(folder).store(changes);
      expect(new Blobs(folder).load(stored)).toEqual(changes);
      const names = readdirSync(join(folder, 'blobs'));
      expect(names).toHaveLength(1);
      truncateSync(join(folder, 'blobs', names[0]), 200);
      expect(() => new Blobs(folder).load(stored)).toThrow('.pack is missing or was altered');
    }),
    { seed: 3, numRuns: 10 },
  );
});
