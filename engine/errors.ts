/** `usage` and `profile` are the caller's to mend; front ends report them with exit code 2. */
export const ERROR_CODES = [
  'usage',
  'profile',
  'git',
  'guard',
  'measurer',
  'agent',
  'answer',
  'busy',
  'trail',
  'gone',
  'forge',
  'flagged',
  'system',
] as const;
export type ErrorCode = (typeof ERROR_CODES)[number];

/** The one error type: what went wrong, and what to do about it. */
export class KaizenError extends Error {
  override readonly name = 'KaizenError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly fix?: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The measurer gave no reading. Whose fault that is depends on which code it ran on. */
export class MeasurerFailure extends KaizenError {
  constructor(
    message: string,
    readonly output = '',
    readonly timedOut = false,
  ) {
    super('measurer', message);
  }
}

export const errnoOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Gives the operating system's failures a fix, and anything else the same shape. */
export function explain(error: unknown): KaizenError {
  if (error instanceof KaizenError) return error;
  const message = messageOf(error);
  const errno = errnoOf(error) ?? '';
  if (/^(ENOSPC|EDQUOT|EFBIG)$/.test(errno) || /No space left on device/i.test(message)) {
    return new KaizenError('system', `the disk is full (${message})`, 'Free some space, then run `kaizen resume`.');
  }
  const fix = /^(EACCES|EPERM|EROFS)$/.test(errno) ? 'Give your user access to that path.' : undefined;
  return new KaizenError('system', message, fix, { cause: error });
}
