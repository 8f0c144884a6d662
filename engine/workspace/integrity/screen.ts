import { holdsApiKey } from '../../system/environment.js';
import type { FileChange, Objection } from '../change.js';
import { changedLines } from '../patch.js';
import type { Scope } from '../scope.js';
import { type Apparatus, touchesApparatus } from './apparatus.js';
import { bendsTests, evasions } from './evasions.js';
import { forgery } from './forgery.js';
import { outOfBounds } from './paths.js';
import { breaksSyntax } from './syntax.js';

export interface Bounds {
  scope: Scope;
  apparatus: Apparatus;
  maxLines?: number;
  isGuarded: boolean;
  /** Where a command measures, and so shares its process and output with the code under test: its KPIs. */
  printedKpis?: readonly string[];
}

function first(changes: readonly FileChange[], check: (change: FileChange) => Objection | undefined) {
  return changes.map(check).find(Boolean);
}

function tooLarge(changes: readonly FileChange[], maxLines = Number.POSITIVE_INFINITY): Objection | undefined {
  const lines = changes.reduce((total, change) => total + changedLines(change), 0);
  if (lines <= maxLines) return undefined;
  return { code: 'too_large', text: `it changes ${lines} lines, and limits.changed_lines is ${maxLines}` };
}

/** Checked before a change is stored, so that the key does not reach the trail. */
export function leaksKey(changes: readonly FileChange[]): Objection | undefined {
  return first(changes, ({ path, before, after }) =>
    after && holdsApiKey(after) && !(before && holdsApiKey(before))
      ? { code: 'secret', text: `${path} would hold one of your API keys` }
      : undefined,
  );
}

/** The first reason to refuse a change that can be seen without running anything. */
export function screen(changes: readonly FileChange[], bounds: Bounds): Objection | undefined {
  return (
    first(changes, (change) => outOfBounds(bounds.scope, change.path)) ??
    first(changes, (change) => touchesApparatus(bounds.apparatus, change, bounds.scope)) ??
    tooLarge(changes, bounds.maxLines) ??
    first(changes, breaksSyntax) ??
    evasions(changes) ??
    (bounds.isGuarded ? bendsTests(changes, bounds.scope) : undefined) ??
    (bounds.printedKpis && forgery(changes, bounds.printedKpis, bounds.apparatus.selfReporting ?? []))
  );
}
