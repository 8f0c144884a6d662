import { scoreFunctions } from '../measurer/score.js';

export interface Complexity {
  cognitive: number;
  cyclomatic: number;
}

/** Summed over all functions, as the measurer counts them; undefined if it cannot parse the text. */
export async function complexityOf(path: string, text: string): Promise<Complexity | undefined> {
  const scores = await scoreFunctions(path, text);
  return scores?.reduce<Complexity>(
    (sum, score) => ({ cognitive: sum.cognitive + score.cognitive, cyclomatic: sum.cyclomatic + score.cyclomatic }),
    { cognitive: 0, cyclomatic: 0 },
  );
}

/** How far the two fell together; 0 if either rose. */
export function gain(before: Complexity | undefined, after: Complexity | undefined): number {
  if (!before || !after) return 0;
  const falls = [before.cognitive - after.cognitive, before.cyclomatic - after.cyclomatic] as const;
  return Math.min(...falls) < 0 ? 0 : falls[0] + falls[1];
}
