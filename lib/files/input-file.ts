import { open, stat, type FileHandle } from 'node:fs/promises';
import { RowcastError } from '../errors/rowcast-error';
import { corrupt } from '../parquet/errors';
import { io } from './errors';

/** Node reads less than 2 GiB in one call. */
const LARGEST_READ = 2 ** 30;

/** A file open for reading at any position. */
export class InputFile {
  bytesRead = 0;

  private constructor(
    readonly path: string,
    readonly size: number,
    private readonly handle: FileHandle,
  ) {}

  static async open(path: string): Promise<InputFile> {
    // Opening a pipe would wait for its writer, so look first.
    if (!(await io(path, stat(path))).isFile()) {
      throw new RowcastError('IO_ERROR', 'This is not a regular file. Give the path of a file.', { file: path });
    }
    const handle = await io(path, open(path, 'r'));
    return new InputFile(path, (await io(path, handle.stat())).size, handle);
  }

  /** Exactly these bytes, in a buffer of their own. A range outside the file is refused before any allocation. */
  async read(position: number, length: number): Promise<Uint8Array> {
    if (!(position >= 0 && length >= 0 && position + length <= this.size)) {
      throw corrupt(`it has ${this.size} bytes, but points to ${length} bytes at position ${position}`);
    }
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length;) {
      const wanted = Math.min(length - filled, LARGEST_READ);
      const { bytesRead } = await io(this.path, this.handle.read(bytes, filled, wanted, position + filled));
      if (bytesRead === 0) throw corrupt('it shrank while it was being read');
      filled += bytesRead;
    }
    this.bytesRead += length;
    return bytes;
  }

  get byteLength(): number {
    return this.size;
  }

  slice(start: number, end: number): Promise<Uint8Array> {
    return this.read(start, end - start);
  }

  close(): Promise<void> {
    return io(this.path, this.handle.close());
  }
}

/** Opens a file for the length of `use`. */
export async function withFile<T>(path: string, use: (file: InputFile) => Promise<T>): Promise<T> {
  const file = await InputFile.open(path);
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}
