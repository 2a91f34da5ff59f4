import { checkBoolean } from '../rules';
import type { Vector } from '../vector';
import { bytesForBits, clearBits, firstOf, LeafColumn, type Write } from './column';

const EMPTY: Uint8Array = new Uint8Array(0);

export class BitColumn extends LeafColumn {
  readonly slotBytes = 1;
  private values = EMPTY;

  writer(): Write {
    return (index, value) => {
      this.values[index >> 3] |= Number(checkBoolean(value)) << (index & 7);
    };
  }

  override erase(start: number, end: number): void {
    super.erase(start, end);
    clearBits(this.values, start, end);
  }

  protected take(length: number, validity: Uint8Array | undefined): Vector {
    const values = firstOf(this.values, bytesForBits(length));
    this.values = EMPTY;
    return { kind: 'bits', length, validity, values };
  }

  protected grow(capacity: number): void {
    this.values = this.enlarged(this.values, bytesForBits(capacity));
  }
}
