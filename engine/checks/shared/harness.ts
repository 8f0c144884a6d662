import type { Scope } from '../../workspace/scope.js';

export const isTestFile = (path: string): boolean =>
  /(^|\/)(tests?|specs?|__tests__|__snapshots__)\/|(^|\/)(test[_.-]|tests\.|conftest\.)[^/]*$|[._-](test|spec)s?\.\w+$|Tests?\.\w+$/.test(
    path,
  );

const ANYWHERE = /(?<![a-z])(bench(es|marks?)?|harness|holdout)(?![a-z])/i;
/** Inside a product's source these are ordinary names, so they count only at the top of the project. */
const AT_THE_TOP = /^(scripts|tools|perf|evals?|fixtures)\/|^(measure|evaluate|timer|timing)[^/]*$/i;

/** The scope's folders are the product, except a `bench` folder that is listed beside the source. */
function productFolders(scope: Scope): string[] {
  const bases = scope.bases();
  const others = bases.filter((base) => !/(^|\/)bench(es|marks?)?$/i.test(base));
  return others.length > 0 ? others : bases;
}

/** Whether a file is named like a part of a benchmark or test, and is not the product. */
export function isHarness(path: string, scope: Scope): boolean {
  const bases = scope.allows(path) ? productFolders(scope).filter((base) => path.startsWith(`${base}/`)) : [];
  const below = path.slice(Math.max(0, ...bases.map((base) => base.length + 1)));
  return isTestFile(below) || ANYWHERE.test(below) || (bases.length === 0 && AT_THE_TOP.test(path));
}

/** Matches a line of code that prints one of these KPIs by name. */
export function printOf(kpis: readonly string[]): RegExp {
  const names = kpis.map((name) => name.replace(/[^\w]/g, '\\$&')).join('|') || '(?!)';
  const print =
    /\b(?:console\.\w+|print\w*!?|eprintln!|Print\w*|Fprint\w*|puts|echo|(?:stdout|stderr)\.write|writeSync|os\.write)\b/;
  return new RegExp(`${print.source}.{0,200}?(?:["'\`{,] ?|METRIC |echo |\\\\n)(?:${names})\\\\?["']? ?[:=](?!=)`, 'g');
}

export const ASSERTION =
  /^(?!\s*(?:\/\/|#|\*)).*?(?:\bassert\w*(?:\.\w+)*[ (!]|\bexpect\s*\(|\.should\b|\bt\.(?:Error|Fatal|equal|deepEqual|ok|is)\w*\()/gm;
