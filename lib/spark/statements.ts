import { RowcastError } from '../errors/rowcast-error';
import type { Connection } from './connection';
import { runCommand } from './execution';
import { bind, inline, type BoundSql, type SqlParameters } from './parameters';
import type { Relation } from './protocol';
import { relation } from './relations';
import { lackOf, type Server } from './server';
import type { LazyRelation } from './lazy-relation';

/** Checks the parameters now. The function that it returns runs the statement, and gives its result. */
export function statement(connection: Connection, text: string, parameters?: SqlParameters): LazyRelation {
  const { server } = connection;
  const { input, sqlCommand } = requestFor(server, text, parameters);
  return async (signal) => {
    try {
      // A command's rows come back as the relation, so later actions cannot run it again.
      return (await runCommand(connection, { sqlCommand }, signal)) ?? input;
    } catch (error) {
      throw Object.keys(parameters ?? {}).length > 0 ? withAdviceOnMarkers(server, error) : error;
    }
  };
}

function requestFor(server: Server, text: string, parameters?: SqlParameters): { input: Relation; sqlCommand: object } {
  const sql: BoundSql = server.bindsParameters ? bind(text, parameters) : { query: inline(text, parameters) };
  if (server.hasSqlRelations) {
    const input = relation({ sql });
    return { input, sqlCommand: { input } };
  }
  const { query, namedArguments = {}, posArguments = [] } = sql;
  const args = Object.fromEntries(Object.entries(namedArguments).map(([name, { literal }]) => [name, literal]));
  const posArgs = posArguments.map(({ literal }) => literal);
  return { input: relation({ sql: { query, args, posArgs } }), sqlCommand: { sql: query, args, posArgs } };
}

function withAdviceOnMarkers(server: Server, error: unknown): unknown {
  if (server.takesMarkersAnywhere || !(error instanceof RowcastError)) return error;
  // The parser stops at the marker, or at the cast that stands for it.
  const isAtMarker = /(?:near|found) '?(?::|\?|CAST|\()/i.test(error.reason);
  if (!isAtMarker || !['PARSE_SYNTAX_ERROR', 'SPARK_ERROR'].includes(error.code)) return error;
  const lack = lackOf(server, 'markers where only a literal may stand', 'Spark 4.1 or later, with no SQL extension');
  return new RowcastError(error.code, `${error.reason.trimEnd()}\nIs a marker to blame? ${lack}`);
}
