import { Message, Schema as ArrowSchema, type Field } from 'apache-arrow';
import type { Schema } from '../../schema/schema';
import { CONTINUATION, END_MARKER_KEY, padded, PREFIX_SIZE } from './framing';

const messages = new WeakMap<Schema, Uint8Array>();

/** The message that opens a stream. It is shared, so copy it and never change it. */
export function schemaMessage(schema: Schema, keys?: ReadonlyMap<string, string>): Uint8Array {
  if (keys?.size) return encode(schema.toArrow(), keys);
  let message = messages.get(schema);
  if (message === undefined) messages.set(schema, (message = encode(schema.toArrow())));
  return message;
}

function encode({ fields, metadata }: ArrowSchema, keys: Iterable<[string, string]> = []): Uint8Array {
  fields.forEach(keepEmptyNames);
  const marked = new ArrowSchema(fields, new Map([...metadata, ...keys, [END_MARKER_KEY, 'required']]));
  const encoded = Message.encode(Message.from(marked));
  const message = new Uint8Array(PREFIX_SIZE + padded(encoded.length));
  new Int32Array(message.buffer).set([CONTINUATION, padded(encoded.length)]);
  message.set(encoded, PREFIX_SIZE);
  return message;
}

/** apache-arrow leaves out a name that is '', and the JVM refuses a field without one. As bytes, it is written. */
function keepEmptyNames(field: Field): void {
  if (field.name === '') Object.assign(field, { name: new Uint8Array() });
  field.type.children?.forEach(keepEmptyNames);
}
