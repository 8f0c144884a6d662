export interface Finding {
  area: 'git' | 'runtime' | 'agent' | 'profile' | 'leftover' | 'schedule';
  /** A `problem` would make a run fail. A `note` might matter, or is only untidy. */
  level: 'ok' | 'note' | 'problem';
  text: string;
  fix?: string;
}
