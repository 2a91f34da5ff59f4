// What each driver returns for a column, once TypeORM has hydrated it.
import type { DataSource } from 'typeorm';
import { isValidDecimal } from '../../schema/data-type';
import * as t from '../../types/t';
import type { AnyType } from '../../types/type';
import type { ColumnMetadata } from './metadata';

/** The options of a `DataSource` that change what its driver returns. */
interface DriverOptions {
  readonly type: string;
  readonly parseInt8?: boolean;
  readonly supportBigNumbers?: boolean;
  readonly bigNumberStrings?: boolean;
  readonly dateStrings?: unknown;
}

/** Names of SQL types, between commas, and the type of their values. Undefined where that cannot be known. */
type Rules = readonly (readonly [names: string, type: AnyType | undefined])[];

const SQLITE = ['sqlite', 'better-sqlite3', 'sqljs', 'capacitor', 'cordova', 'expo', 'nativescript', 'react-native'];

const CHARACTERS =
  'varchar,character varying,varying character,char,character,nchar,nvarchar,text,tinytext,mediumtext,longtext,' +
  'ntext,varchar2,nvarchar2';

/** A time is text: Delta has no type for it, and SQL's may be 24:00:00. */
const TEXTS = `${CHARACTERS},time,time without time zone,time with time zone`;

const POSTGRES_TEXTS =
  'citext,xml,money,inet,cidr,macaddr,macaddr8,bit,bit varying,tsvector,tsquery,ltree,jsonpath,line,lseg,box,path,' +
  'polygon,int4range,int8range,numrange,tsrange,tstzrange,daterange';

/** Undefined for a column whose values cannot be known. */
export function driverType(dataSource: DataSource, column: ColumnMetadata): AnyType | undefined {
  const options = dataSource.options as DriverOptions;
  const names = [column.type, sqlTypeOf(dataSource, column)];
  const rules = [...typeormRules(column), ...rulesOf(options, column)];
  const rule = names.map((name) => rules.find(([known]) => known.split(',').includes(name as string))).find(Boolean);
  const type = column.type === Boolean ? t.boolean : rule?.[1];
  return type && column.isArray && options.type === 'postgres' ? t.array(t.nullable(type)) : type;
}

export function sqlTypeOf({ driver }: DataSource, column: ColumnMetadata): string {
  const name: unknown = driver.normalizeType(column as Parameters<typeof driver.normalizeType>[0]);
  return typeof name === 'function' ? name.name : String(name);
}

/** What TypeORM converts itself, on every database. */
function typeormRules(column: ColumnMetadata): Rules {
  return [
    ['simple-array', t.array(t.string)],
    ['simple-json', t.json()],
    ['simple-enum,enum', column.enum ? t.enum(column.enum) : t.string],
  ];
}

function rulesOf(options: DriverOptions, column: ColumnMetadata): Rules {
  if (options.type === 'postgres') return postgresRules(options, column);
  if (options.type === 'mysql' || options.type === 'mariadb') return mysqlRules(options, column);
  if (SQLITE.includes(options.type)) return sqliteRules(options);
  return [
    [CHARACTERS, t.string],
    ['date', t.date],
  ];
}

function postgresRules({ parseInt8 }: DriverOptions, column: ColumnMetadata): Rules {
  const { isArray, precision, scale, hstoreType } = column;
  return [
    [`${TEXTS},${POSTGRES_TEXTS}`, t.string],
    ['boolean', t.boolean],
    ['smallint', t.short],
    ['integer', t.int],
    ['bigint', parseInt8 ? t.longAsNumber : t.longAsString],
    // pg parses the elements of a numeric[] as floats.
    ['numeric', isArray ? t.double : decimal(precision, scale)],
    // A real comes as its shortest digits, which 32 bits do not hold: 0.1.
    ['real,double precision', t.double],
    ['uuid', t.uuid],
    ['bytea', t.buffer],
    // TypeORM turns a date into text, but not the elements of a date[].
    ['date', isArray ? undefined : t.date],
    ['timestamp without time zone,timestamp with time zone', t.timestamp],
    ['json,jsonb,geometry,geography', t.json()],
    ['hstore', hstoreType === 'object' ? t.record(t.nullable(t.string)) : t.string],
    ['vector,halfvec,cube', t.array(t.double)],
    ['point', t.struct({ x: t.double, y: t.double })],
    ['circle', t.struct({ x: t.double, y: t.double, radius: t.double })],
  ];
}

/** SQLite heeds no width and no precision: an integer has 64 bits, and a decimal is a double. */
function sqliteRules({ type }: DriverOptions): Rules {
  return [
    [`${TEXTS},clob,native character`, t.string],
    ['boolean', t.boolean],
    ['integer,tinyint,smallint,mediumint,bigint,unsigned big int,int2,int8', t.longAsNumber],
    ['real,double,double precision,float,numeric,decimal', t.double],
    ['blob', type === 'sqljs' ? t.binary : t.buffer],
    ['date', t.date],
    ['datetime', t.timestamp],
    ['json,jsonb', t.json()],
  ];
}

function mysqlRules(options: DriverOptions, { unsigned, precision, scale, enum: members }: ColumnMetadata): Rules {
  const givesDigits = options.supportBigNumbers !== false && options.bigNumberStrings !== false;
  return [
    [`${TEXTS},uuid`, t.string],
    ['bool,boolean', t.boolean],
    ['tinyint,year', t.short],
    ['smallint,mediumint', t.int],
    ['int', unsigned ? t.longAsNumber : t.int],
    ['bigint', !givesDigits ? t.longAsNumber : unsigned ? t.decimal(20) : t.longAsString],
    ['decimal', decimal(precision ?? 10, scale)],
    ['float,double', t.double],
    ['binary,varbinary,tinyblob,blob,mediumblob,longblob,bit', t.buffer],
    ['date', t.date],
    ['datetime', t.timestamp],
    ['timestamp', options.dateStrings ? undefined : t.timestamp],
    ['json', t.json()],
    ['set', t.array(members ? t.enum(members) : t.string)],
  ];
}

function decimal(precision: number | null | undefined, scale = 0): AnyType | undefined {
  return precision && isValidDecimal(precision, scale) ? t.decimal(precision, scale) : undefined;
}
