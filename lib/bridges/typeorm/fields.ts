import type { DataSource, EntityMetadata } from 'typeorm';
import { Fault } from '../../errors/fault';
import { describe } from '../../errors/path';
import type { ClassField } from '../../registry/class-fields';
import { arrayPlan } from '../../types/arrays';
import { nullablePlan } from '../../types/nullable';
import type { Access, Fields, NullablePlan, Plan } from '../../types/plan';
import { mappedPlan, Type, type Planner } from '../../types/type';
import { driverType, sqlTypeOf } from './drivers';
import type { ColumnMetadata, RelationMetadata } from './metadata';
import { transformed } from './transformers';

/** A place in the entity that is being planned. */
export interface Place {
  readonly planner: Planner;
  readonly dataSource: DataSource;
  /** The path from the root entity, with its last dot. */
  readonly prefix: string;
}

/** A field whose plan is made at its own step, so that problems get their path. */
export function fieldAt({ planner }: Place, key: string, column: string, build: () => Plan): ClassField {
  return { key, column, namedBy: 'field', plan: () => planner.plan(new Type(build), key) };
}

export function allowing(absent: NullablePlan['absent'] | undefined, plan: Plan): Plan {
  return absent === undefined || plan.nullable ? plan : nullablePlan(absent, plan);
}

/** `find` leaves a column with `select: false` undefined. */
export function absenceOf({ isNullable, isSelect }: ColumnMetadata): NullablePlan['absent'] | undefined {
  return isSelect ? (isNullable ? 'null' : undefined) : isNullable ? 'both' : 'undefined';
}

/** In an embedded entity, the name without the prefix that the struct stands for. */
export function columnName({ dataSource }: Place, column: ColumnMetadata): string {
  if (column.embeddedMetadata === undefined) return column.databaseName;
  return dataSource.namingStrategy.columnName(column.propertyName, column.givenDatabaseName, []);
}

export function columnField(place: Place, column: ColumnMetadata): ClassField {
  const key = column.propertyName;
  const build = (): Plan => valuePlan(place, key, column, absenceOf(column));
  return { ...fieldAt(place, key, columnName(place, column), build), comment: column.comment };
}

function valuePlan(place: Place, key: string, column: ColumnMetadata, absent?: NullablePlan['absent']): Plan {
  const { planner, dataSource, prefix } = place;
  const type = driverType(dataSource, column);
  if (type === undefined) {
    const sqlType = `${sqlTypeOf(dataSource, column)}${column.isArray ? '[]' : ''}`;
    const reason =
      `No Spark type is known to hold every ${sqlType} that the driver returns. ` +
      `Give one in the option types, as in { types: { ${describe(prefix + key)}: t.string } }.`;
    return planner.report('ENCODER_NOT_FOUND', reason);
  }
  // A transformer never sees a value that was not loaded.
  if (absent === 'undefined') return allowing(absent, transformed(planner.plan(type), column));
  return transformed(allowing(absent, planner.plan(type)), column);
}

/**
 * A foreign key that has no property of its own. TypeORM keeps it in the related object, and only if that was loaded.
 * NULL reads as undefined, which `save` leaves alone, where null would clear the key.
 */
export function foreignKeyField(place: Place, column: ColumnMetadata, isListed: boolean): ClassField {
  const { propertyName, joinColumns } = column.relationMetadata!;
  const referenced = column.referencedColumn!;
  const name = columnName(place, column);
  const keyPlan = (key: string): Plan => valuePlan(place, key, referenced);
  // With `loadRelationIds: true` the property holds the key itself.
  const keyIn = (related: unknown): unknown =>
    (typeof related === 'object' ? related && referenced.getEntityValue(related) : related) ?? undefined;
  const keyOf = (related: unknown): unknown => {
    const key = keyIn(related);
    if (key !== undefined || related === null || related === undefined) return key;
    throw new Fault('INVALID_VALUE', `The related entity has no ${referenced.propertyPath}. Save it, or select that.`);
  };
  if (joinColumns.length === 1 && !isListed) {
    const invert = (key: unknown): unknown => (key === undefined ? undefined : referenced.createValueMap(key));
    const build = (): Plan => mappedPlan(allowing('undefined', keyPlan(propertyName)), { apply: keyOf, invert });
    return fieldAt(place, propertyName, name, build);
  }
  const access: Access = {
    get: (owner) => keyOf((owner as Fields)[propertyName]),
    set(owner, key) {
      if (key !== undefined && !isListed) referenced.setEntityValue(((owner as Fields)[propertyName] ??= {}), key);
    },
  };
  return { ...fieldAt(place, name, name, () => allowing('undefined', keyPlan(name))), access };
}

/** The property of a `@RelationId`. */
export function relationIdField(
  place: Place,
  { propertyName, relation }: EntityMetadata['relationIds'][0],
): ClassField {
  const build = (): Plan => {
    const keys = relation.isWithJoinColumn
      ? relation.joinColumns.map((column) => column.referencedColumn!)
      : relation.inverseEntityMetadata.primaryColumns;
    if (keys.length !== 1)
      return place.planner.report(
        'ENCODER_NOT_FOUND',
        'The key has several columns. Give a t.struct in the option types.',
      );
    const key = valuePlan(place, propertyName, keys[0]);
    return isToMany(relation) ? allowing('undefined', arrayPlan(key)) : allowing('both', key);
  };
  return fieldAt(place, propertyName, defaultName(place, propertyName), build);
}

export function isToMany({ isOneToMany, isManyToMany }: RelationMetadata): boolean {
  return isOneToMany || isManyToMany;
}

/** The column of a property that has none in the database. */
export function defaultName({ dataSource }: Place, property: string): string {
  return dataSource.namingStrategy.columnName(property, undefined, []);
}
