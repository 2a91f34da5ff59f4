import { checkVariant } from '../rules';
import type { Vector } from '../vector';
import { VARIANT_FIELDS } from '../../schema/meanings';
import { BytesColumn } from './bytes';
import { LeafColumn, type Fill, type Usage, type Write } from './column';

/** Variants, each as the two byte strings of `VARIANT_FIELDS`. */
export class VariantColumn extends LeafColumn {
  readonly slotBytes = 8;
  private readonly parts: readonly BytesColumn[];

  constructor(usage: Usage) {
    super(usage);
    this.parts = VARIANT_FIELDS.fields.map(() => new BytesColumn('binary', usage));
  }

  writer(): Write {
    const [writeValue, writeMetadata] = this.parts.map((part) => part.writer());
    return (index, variant) => {
      const { value, metadata } = checkVariant(variant);
      writeValue(index, value);
      writeMetadata(index, metadata);
    };
  }

  override blankWriter(): Fill {
    const writers = this.parts.map((part) => part.blankWriter());
    return (index) => writers.forEach((writeBlank) => writeBlank(index));
  }

  protected take(length: number, validity: Uint8Array | undefined): Vector {
    return { kind: 'struct', length, validity, children: this.parts.map((part) => part.finish(length)) };
  }

  protected grow(capacity: number): void {
    for (const part of this.parts) part.reserve(capacity);
  }
}
