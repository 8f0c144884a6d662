import type { Profiler } from 'node:inspector';
import { Session } from 'node:inspector/promises';
import { pathToFileURL } from 'node:url';

/** Runs `action`, and tells for a position in a file that it loaded whether the code there ran. */
export async function withCoverage<T>(action: () => T) {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  const value = action();
  const { result } = await session.post('Profiler.takePreciseCoverage');
  await session.post('Profiler.stopPreciseCoverage');
  session.disconnect();

  const ranges = new Map(result.map((script) => [script.url, script.functions.flatMap((fn) => fn.ranges)]));
  const size = (range: Profiler.CoverageRange) => range.endOffset - range.startOffset;
  function ran(path: string, position: number): boolean {
    const around = ranges
      .get(pathToFileURL(path).href)
      ?.filter((range) => range.startOffset <= position && position < range.endOffset);
    return Boolean(around?.sort((a, b) => size(a) - size(b))[0]?.count);
  }
  return { value, ran };
}
