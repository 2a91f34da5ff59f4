/** The bytes of a file, wherever it lies. */
export interface FileBytes {
  readonly byteLength: number;
  /** Exactly these bytes. A range outside the file is `CORRUPT_DATA`. */
  slice(start: number, end: number): Promise<Uint8Array>;
}
