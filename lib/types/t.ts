export { array, collection, set, typedArray } from './arrays';
export { omit, partial, pick } from './derived';
export { buffer, epochMillis, longAsString, nanos } from './driver-types';
export { either } from './either';
export { enumOf as enum } from './enum';
export { json } from './json';
export { kryo } from './kryo';
export {
  bigInt,
  binary,
  boolean,
  byte,
  char,
  date,
  dayTimeInterval,
  decimal,
  double,
  float,
  int,
  lightError,
  long,
  longAsNumber,
  short,
  string,
  time,
  timestamp,
  timestampMicros,
  timestampNtz,
  uuid,
  variant,
  yearMonthInterval,
} from './leaves';
export { map, record } from './maps';
export { nullable, nullish, optional } from './nullable';
export { struct, tuple } from './struct';
export { tryOf as try } from './try';
export { udt } from './udt';
export { union } from './union';
export { voidType as void } from './void';
