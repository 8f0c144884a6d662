import * as clack from '@clack/prompts';
import { KaizenError } from '../../engine/errors.js';
import type { Settle } from '../../engine/reported/index.js';

/** The person cancelled a question with Escape or Ctrl-C. */
export class Cancelled extends Error {}

interface TextOptions {
  /** The text that the field starts with. */
  initial?: string;
  example?: string;
  optional?: boolean;
  /** What is wrong with an answer that is not empty. */
  fault?(text: string): string | undefined;
}

/** Questions in a terminal. Cancelling one throws {@link Cancelled}, so a form need not check each answer. */
export class Prompts {
  private readonly common: { output: NodeJS.WriteStream; signal?: AbortSignal };

  constructor(signal?: AbortSignal) {
    this.common = { output: process.stderr, signal };
  }

  async text(message: string, { initial, example, optional, fault }: TextOptions = {}): Promise<string> {
    const validate = (typed = '') =>
      typed.trim() ? fault?.(typed.trim()) : optional ? undefined : 'This needs an answer.';
    const placeholder = [optional && 'optional', example && `such as: ${example}`].filter(Boolean).join('; ');
    return (
      given(await clack.text({ ...this.common, message, initialValue: initial, placeholder, validate })) ?? ''
    ).trim();
  }

  /** Several answers in a line, with commas between them. */
  async list(message: string, { fault, ...options }: TextOptions = {}): Promise<string[]> {
    const items = (text: string) => text.split(/,(?![^{]*\})/).flatMap((item) => item.trim() || []);
    return items(
      await this.text(message, {
        ...options,
        fault: (text) =>
          items(text)
            .map((item) => fault?.(item))
            .find(Boolean),
      }),
    );
  }

  /** `choices` are labels by value. */
  async choose<Value extends string>(message: string, choices: Partial<Record<Value, string>>): Promise<Value> {
    return given(await clack.select({ ...this.common, message, options: optionsOf(choices), maxItems: 12 })) as Value;
  }

  /** Like `choose`, but also takes typed letters: `n` and Enter must not select a preselected Yes. */
  async chooseOrType<Value extends string>(message: string, choices: Partial<Record<Value, string>>): Promise<Value> {
    const answer = await clack.autocomplete({
      ...this.common,
      message,
      options: optionsOf(choices),
      filter: (typed, { label = '' }) => label.toLowerCase().startsWith(typed.trim().toLowerCase()),
      validate: (value) => (value ? undefined : 'Type the first letters of a choice, or use the arrow keys.'),
    });
    return given(answer) as Value;
  }

  async confirm(message: string, initialValue: boolean): Promise<boolean> {
    return given(await clack.confirm({ ...this.common, message, initialValue }));
  }

  tell(message: string): void {
    clack.log.message(message, this.common);
  }

  readonly settle: Settle = async ({ question, readings, fix }) => {
    const labels = Object.fromEntries(readings.map(({ label }, index) => [index, label]));
    const reading = readings[Number(await this.choose(question, { ...labels, none: 'None of these' }))];
    if (reading) return reading.value;
    throw new KaizenError('usage', 'none of those readings was chosen', fix);
  };

  /** Asks again for as long as the answer is unusable. */
  async until<T>(ask: (again: boolean) => Promise<T>): Promise<T> {
    for (let again = false; ; again = true) {
      try {
        return await ask(again);
      } catch (error) {
        if (!(error instanceof KaizenError)) throw error;
        clack.log.error([error.message, error.fix].filter(Boolean).join('\n'), this.common);
      }
    }
  }
}

const optionsOf = (choices: Partial<Record<string, string>>) =>
  Object.entries(choices).flatMap(([value, label]) => (label ? { value, label } : []));

function given<T>(answer: T): Exclude<T, symbol> {
  if (clack.isCancel(answer)) throw new Cancelled();
  return answer as Exclude<T, symbol>;
}

/** The form's result, or `undefined` if the person cancelled it. */
export const unlessCancelled = <T>(form: Promise<T>): Promise<T | undefined> =>
  form.catch((error) => (error instanceof Cancelled ? undefined : Promise.reject(error)));
