// From a TypeORM entity to a Delta table, and back. Nothing here repeats the entity.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Column, CreateDateColumn, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { encoderFor } from 'rowcast';
import { readDelta, writeDelta } from 'rowcast/delta';
import { entityType } from 'rowcast/typeorm';

@Entity()
class Invoice {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ name: 'customer_name' }) customer!: string;
  @Column('simple-enum', { enum: ['open', 'paid'] }) status!: 'open' | 'paid';
  @Column('simple-array') tags!: string[];
  @Column('date', { nullable: true }) due!: string | null;
  @CreateDateColumn() created!: Date;
}

async function main(): Promise<void> {
  const database = await new DataSource({ type: 'sqljs', entities: [Invoice], synchronize: true }).initialize();
  await database.manager.insert(Invoice, { customer: 'Ada', status: 'open', tags: ['new'], due: '2026-01-31' });

  const invoices = entityType(database, Invoice);
  const table = mkdtempSync(join(tmpdir(), 'invoices-'));
  await writeDelta(table, invoices, await database.manager.find(Invoice));

  console.log(encoderFor(invoices).schema.treeString());
  console.log(await readDelta(table, invoices).toArray());
  rmSync(table, { recursive: true });
  await database.destroy();
}

void main();
