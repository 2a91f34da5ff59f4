export { deltaHistory, type DeltaCommit, type DeltaHistoryOptions } from './read/history';
export { readDelta, type DeltaReadOptions } from './read/reader';
export { writeDelta, type DeltaWriteOptions, type DeltaWriteResult } from './write/writer';
