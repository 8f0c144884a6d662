// Node's loader of ES modules calls this during a recording. Each source gets a last line that lets the recorder wrap
// its exports.
import type { InitializeHook, LoadHook } from 'node:module';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type RecordingPlan, sourceOf } from '../plan.js';

let sourceAt: (url: string) => string | undefined;

export const initialize: InitializeHook<RecordingPlan> = ({ root, sources }) => {
  const known = new Set(sources);
  sourceAt = (url) => (url.startsWith('file:') ? sourceOf(relative(root, fileURLToPath(url)), known) : undefined);
};

export const load: LoadHook = async (url, context, next) => {
  const loaded = await next(url, context);
  const file = sourceAt(url);
  if (!file || !loaded.source || !loaded.format?.startsWith('module')) return loaded;
  const text = typeof loaded.source === 'string' ? loaded.source : new TextDecoder().decode(loaded.source);
  const { withExportsOffered } = await import('./offer-exports.js');
  return { ...loaded, source: withExportsOffered(file, text) };
};
