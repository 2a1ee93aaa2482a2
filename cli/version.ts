/** The build fills this in from package.json. */
declare const INSTR_VERSION: string;

export const VERSION = INSTR_VERSION;
