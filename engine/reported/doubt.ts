import { KaizenError } from '../errors.js';

/** Something that a person wrote and that has several readings. */
interface Doubt<T> {
  question: string;
  readings: { label: string; value: T }[];
  /** How to say it so that no question is needed. */
  fix: string;
}

/** Puts a doubt to the person, or fails with its question where nobody can be asked. */
export type Settle = <T>(doubt: Doubt<T>) => Promise<T>;

export const askByError: Settle = async ({ question, readings, fix }) => {
  const unnamed = readings.filter(({ label }) => !question.includes(label)).map(({ label }) => label);
  throw new KaizenError('usage', [question, ...unnamed].join('\n'), fix);
};
