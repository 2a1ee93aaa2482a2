/** Where a reporter prints: `process.stdout`, or anything else that takes text. */
export interface TextStream {
  write(text: string): unknown;
  readonly isTTY?: boolean;
  readonly columns?: number;
  readonly rows?: number;
  /** How much has been written and not yet read. */
  readonly writableLength?: number;
}
