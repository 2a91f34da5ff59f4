import type { CompressionCodec } from 'hyparquet';
import { snappyCompressor } from 'hysnappy';
import { describe } from '../../errors/path';
import { RowcastError } from '../../errors/rowcast-error';
import type { Zlib } from '../zlib';

export interface Compressor {
  readonly codec: CompressionCodec;
  /** The result shares no memory with the page. */
  compress(page: Uint8Array): Uint8Array;
  checksum(stored: Uint8Array): number;
}

const HIGHEST_LEVELS: Readonly<Record<string, number | undefined>> = { gzip: 9, zstd: 22 };
const ZSTD_LEVEL = 3;

export async function compressorFor(name: string, level: number | undefined, zlib: Zlib): Promise<Compressor> {
  const checksum = zlib.crc32;
  if (level !== undefined) checkLevel(name, level);
  switch (name) {
    case 'snappy':
      return { codec: 'SNAPPY', checksum, compress: snappyCompressor() };
    case 'gzip':
      // A copy, because a small result keeps zlib's whole buffer alive.
      return { codec: 'GZIP', checksum, compress: (page) => new Uint8Array(zlib.gzipSync(page, { level })) };
    case 'zstd':
      return { codec: 'ZSTD', checksum, compress: await zstdCompressor(level ?? ZSTD_LEVEL) };
    case 'none':
      return { codec: 'UNCOMPRESSED', checksum, compress: (page) => page.slice() };
    default:
      throw invalid(`The option compression is ${describe(name)}. Use "snappy", "zstd", "gzip" or "none".`);
  }
}

function checkLevel(name: string, level: number): void {
  const highest = HIGHEST_LEVELS[name];
  if (highest === undefined) throw invalid('The option compressionLevel goes with the compression "zstd" or "gzip".');
  if (Number.isInteger(level) && level >= 1 && level <= highest) return;
  throw invalid(
    `The option compressionLevel is ${describe(level)}. For ${name}, give an integer from 1 to ${highest}.`,
  );
}

/** This build of ZSTD carries its WebAssembly inside, so it needs no set-up in a bundle or a browser. */
async function zstdCompressor(level: number): Promise<Compressor['compress']> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- large, so loaded on use; Jest has no import()
  const { Zstd } = require('@hpcc-js/wasm-zstd') as typeof import('@hpcc-js/wasm-zstd');
  const zstd = await Zstd.load();
  return (page) => zstd.compress(page, level);
}

function invalid(reason: string): RowcastError {
  return new RowcastError('INVALID_ARGUMENT', reason);
}
