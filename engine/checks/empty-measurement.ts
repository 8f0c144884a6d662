import { join } from 'node:path';
import { entryAt } from '../system/files.js';
import type { FileChange } from '../workspace/change.js';
import type { Check } from './check.js';
import { textOf } from './shared/counting.js';

const isEmptied = ({ after }: FileChange): boolean => !textOf(after).trim();

/** A count of nothing is no gain. */
export const emptyMeasurement: Check = {
  name: 'empty_measurement',
  stage: 'applied',
  async run({ changes, bounds, project }) {
    const { inputs = [] } = bounds.protectedFiles;
    const code = 'empty_measurement';
    if (
      inputs.length > 0 &&
      inputs.every((input) => changes.some((change) => change.path === input && isEmptied(change)))
    ) {
      return { code, text: `it leaves nothing of ${inputs.slice(0, 3).join(', ')}, which the measurer reads` };
    }
    if (!changes.every(isEmptied)) return undefined;
    const { root, files } = await project();
    const touched = new Set(changes.map(({ path }) => path));
    const isLeft = (path: string) => !touched.has(path) && entryAt(join(root, path))?.size;
    return files.some(isLeft) ? undefined : { code, text: 'it leaves nothing in the scope to measure' };
  },
};
