export { readArrow } from './arrow-reader';
export { writeArrow, type ArrowWriteOptions } from './arrow-writer';
export type { FileReadOptions, FileWriteOptions, Progress, StreamOptions } from './options';
export { readParquet } from './parquet-reader';
export { writeParquet, type ParquetWriteOptions } from './parquet-writer';
export { readSchema } from './read-schema';
export type { FileReader } from './reader';
export type { Source } from './writer';
