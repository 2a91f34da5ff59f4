import type { Vector } from '../vector';
import { Column, type Fill, type Usage } from './column';

export class StructColumn extends Column {
  readonly slotBytes: number;

  constructor(
    readonly children: readonly Column[],
    usage: Usage,
  ) {
    super(usage);
    this.slotBytes = children.reduce((sum, child) => sum + child.slotBytes, 0);
  }

  override blankWriter(): Fill {
    const writers = this.children.map((child) => child.blankWriter());
    return (index) => writers.forEach((writeBlank) => writeBlank(index));
  }

  override erase(start: number, end: number): void {
    super.erase(start, end);
    for (const child of this.children) child.erase(start, end);
  }

  protected take(length: number, validity: Uint8Array | undefined): Vector {
    return { kind: 'struct', length, validity, children: this.children.map((child) => child.finish(length)) };
  }

  protected grow(capacity: number): void {
    for (const child of this.children) child.reserve(capacity);
  }
}
