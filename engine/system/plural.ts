// By itself, since the dashboard's page needs it and cannot load text.ts.
export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
