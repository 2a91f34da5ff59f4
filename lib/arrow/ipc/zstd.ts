import { decompress } from 'fzstd';
import { RowcastError } from '../../errors/rowcast-error';
import type { Codec } from './codec';
import { int32At } from './flatbuffer';

const MAGIC = 0xfd2fb528 | 0;
const LARGEST_BLOCK = 2 ** 17;
/** fzstd misreads references that reach further back. Only levels above 20 and the long mode have them. */
const LARGEST_WINDOW = 2 ** 25;
const BLOCK = { repeat: 1, compressed: 2 } as const;

export const zstd: Codec = {
  name: 'ZSTD',
  bestRatio: LARGEST_BLOCK / 4,
  unpack(packed, size, allocate) {
    const frame = frameOf(packed, size);
    const output = allocate();
    decompress(frame, output);
    return output;
  },
};

/** fzstd believes the sizes that it is told, so the frame is first walked to see that it can hold `size` bytes. */
function frameOf(packed: Uint8Array, size: number): Uint8Array {
  if (int32At(packed, 0) !== MAGIC) throw new Error('Bad frame');
  const flags = packed[4];
  const isSingleSegment = (flags & 32) !== 0;
  const sizeWidth = [isSingleSegment ? 1 : 0, 2, 4, 8][flags >> 6];
  let at = (isSingleSegment ? 5 : 6) + [0, 1, 2, 4][flags & 3];
  const stated = numberAt(packed, at, sizeWidth) + (sizeWidth === 2 ? 256 : 0);
  if (sizeWidth > 0 && stated !== size) throw new Error(`The frame holds ${stated} bytes, not ${size}`);
  at += sizeWidth;
  let [least, most] = [0, 0];
  for (let isLast = false; !isLast;) {
    const header = numberAt(packed, at, 3);
    const [type, blockSize] = [(header >> 1) & 3, header >> 3];
    isLast = (header & 1) !== 0;
    least += type === BLOCK.compressed ? 0 : blockSize;
    most += type === BLOCK.compressed ? LARGEST_BLOCK : blockSize;
    at += 3 + (type === BLOCK.repeat ? 1 : blockSize);
  }
  if (flags & 4) at += 4;
  if (at > packed.length || size < least || size > most) throw new Error(`The frame does not hold ${size} bytes`);
  if (packed.subarray(at).some((byte) => byte !== 0)) throw new Error('More than padding follows the frame');
  const window = isSingleSegment ? size : 2 ** (10 + (packed[5] >> 3)) * (1 + (packed[5] & 7) / 8);
  if (Math.min(window, size) > LARGEST_WINDOW) {
    throw new RowcastError('LIMIT_EXCEEDED', 'The ZSTD window is above 32 MiB. Write the data at level 20 or lower.');
  }
  return packed.subarray(0, at);
}

function numberAt(bytes: Uint8Array, at: number, width: number): number {
  if (at + width > bytes.length) throw new Error('The frame is cut short');
  return bytes.subarray(at, at + width).reduceRight((value, byte) => value * 256 + byte, 0);
}
