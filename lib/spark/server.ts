import { RowcastError } from '../errors/rowcast-error';

/** What connecting finds out. */
export interface Findings {
  /** The version of Spark that the server is, or that it imitates. */
  readonly version: string;
  /** Undefined unless the server is Sail. */
  readonly sailVersion?: string;
  /** From 4.1 on, Spark loses every parameter when an extension such as Delta's wraps its parser. */
  readonly dropsParameters?: boolean;
}

/** All that differs between servers. Other files ask for a trait here, and never for a version or a product. */
export interface Server {
  /** For messages: `Spark 3.5.7`, or `Sail 0.7.2`. */
  readonly name: string;
  readonly version: string;
  /** Whether the values for markers can travel apart from the SQL. Sail takes them for queries but not for commands. */
  readonly bindsParameters: boolean;
  /** Whether a marker may stand where the grammar wants a literal, as in `COMMENT :text`. */
  readonly takesMarkersAnywhere: boolean;
  /** Whether SQL is a relation that can refer to others. Before 4.0 it is text and plain values, in older fields. */
  readonly hasSqlRelations: boolean;
  /** Whether the name of a new view is read as SQL. Sail takes it letter for letter, backticks included. */
  readonly parsesViewNames: boolean;
  /** Whether uploads can be kept as artifacts. */
  readonly cachesUploads: boolean;
  /** Whether a result is given up when the client has not asked for more for some minutes. */
  readonly abandonsResults: boolean;
  /** Whether resuming at a response that the server has let go is refused. Sail goes on from the oldest it has. */
  readonly refusesStaleResume: boolean;
  /** Whether ANSI mode makes an overflow an error. Sail wraps around, whatever the setting says. */
  readonly honoursAnsiMode: boolean;
  /** Whether a field of a null struct is null. Sail gives whatever lies in its slot. */
  readonly passesNullsDown: boolean;
  /** Whether a quotient of decimals has Spark's digits. Sail cuts it off four places after the dividend's. */
  readonly dividesInFull: boolean;
  /** Whether every NaN is the largest number. For Sail, one with its sign bit set is the smallest. */
  readonly hasOneNaN: boolean;
  /** Whether `enforceSchema` and `nullValue` count when CSV is read. */
  readonly heedsCsvOptions: boolean;
  /** Whether a null in a partition column of plain files comes back as null. */
  readonly keepsNullPartitions: boolean;
  /** Whether MERGE can write a struct that has a NOT NULL field. */
  readonly mergesRequiredFields: boolean;
  /** The kinds of type that the server is too old for, each with the first Spark that has it. */
  readonly missingTypes: ReadonlyMap<string, string>;
  /** The server's own words for what it lacks, each with the feature. `$1` stands for the first group. */
  readonly knownLacks: readonly (readonly [wording: RegExp, feature: string])[];
}

const NEWER_TYPES = [
  ['variant', 4, 0],
  ['time', 4, 1],
] as const;

/** Each is matched against the class of the exception, a colon and the message. */
const SAIL_LACKS: Server['knownLacks'] = [
  [/^java\.lang\.UnsupportedOperationException: ([^]*)/, '"$1"'],
  [/: No data source found for: (orc|avro|xml)$/i, 'the format $1'],
  [/table location must be an absolute path/, 'Delta tables with no location and no absolute spark.sql.warehouse.dir'],
];

export function serverOf({ version, sailVersion, dropsParameters = false }: Findings): Server {
  const isSpark = sailVersion === undefined;
  const bindsParameters = isSpark && !dropsParameters;
  return {
    name: isSpark ? `Spark ${version}` : `Sail ${sailVersion}`,
    version,
    bindsParameters,
    takesMarkersAnywhere: bindsParameters && isAtLeast(version, 4, 1),
    hasSqlRelations: isAtLeast(version, 4, 0),
    parsesViewNames: isSpark,
    cachesUploads: isSpark,
    abandonsResults: isSpark,
    refusesStaleResume: isSpark,
    honoursAnsiMode: isSpark,
    passesNullsDown: isSpark,
    dividesInFull: isSpark,
    hasOneNaN: isSpark,
    heedsCsvOptions: isSpark,
    keepsNullPartitions: isSpark,
    mergesRequiredFields: isSpark,
    missingTypes: new Map(
      NEWER_TYPES.filter(([, major, minor]) => !isAtLeast(version, major, minor)).map(([kind, ...since]) => [
        kind,
        since.join('.'),
      ]),
    ),
    knownLacks: isSpark ? [] : SAIL_LACKS,
  };
}

/** A version that cannot be read counts as a new one. */
export function isAtLeast(version: string, major: number, minor: number): boolean {
  const [, hasMajor, hasMinor] = (/^(\d+)\.(\d+)/.exec(version) ?? []).map(Number);
  return !(hasMajor < major || (hasMajor === major && hasMinor < minor));
}

/** The error for what a server cannot do. `whoHasIt` is a server and a version, such as `Spark 4.0`. */
export function lacks(server: Server, feature: string, whoHasIt: string): RowcastError {
  return new RowcastError('UNSUPPORTED_FEATURE', lackOf(server, feature, whoHasIt));
}

/** The error for a failure whose wording says that the server lacks something. */
export function lackIn(server: Server, wording: string): RowcastError | undefined {
  for (const [pattern, feature] of server.knownLacks) {
    const match = pattern.exec(wording);
    if (match) return lacks(server, feature.split('$1').join(match[1]), `Spark ${server.version}`);
  }
  return undefined;
}

export function lackOf(server: Server, feature: string, whoHasIt: string): string {
  return `This server (${server.name}) lacks ${feature}. Use ${whoHasIt}.`;
}
