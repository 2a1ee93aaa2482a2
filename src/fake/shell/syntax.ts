/** With `without`, a variable is `${name#without}`: its value less that prefix. */
export type Part = { quoted: boolean } & (
  | { text: string }
  | { variable: string; without?: string }
  | { script: Script }
);
export type Word = Part[];

export interface Redirection {
  descriptor: number;
  /** `<`, `>`, `>>` or `>&` */
  operator: string;
  target: Word;
}

export type Conditional = { condition: Script; whenTrue: Script; whenFalse: Script };
export type Compound =
  { group: Script; subshell: boolean } | Conditional | { variable: string; items: Word[]; body: Script };
export type Stage = { redirections: Redirection[] } & ({ words: Word[] } | Compound);

/** Pipelines, each with the operator that joins it to the one before. */
export type Script = { joinedBy: string; negated: boolean; stages: Stage[] }[];
