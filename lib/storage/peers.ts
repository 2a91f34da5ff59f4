/* eslint-disable @typescript-eslint/no-require-imports -- a bundler lets a `require` in a `try` be missing */
import { RowcastError } from '../errors/rowcast-error';

export type S3Sdk = typeof import('@aws-sdk/client-s3');
export type AzureSdk = typeof import('@azure/storage-blob');

export function s3Sdk(): S3Sdk {
  try {
    return require('@aws-sdk/client-s3');
  } catch (thrown) {
    throw missing('@aws-sdk/client-s3', 'S3', thrown);
  }
}

export function azureSdk(): AzureSdk {
  try {
    return require('@azure/storage-blob');
  } catch (thrown) {
    throw missing('@azure/storage-blob', 'Azure', thrown);
  }
}

export function azureIdentity(): { DefaultAzureCredential: new () => { getToken(): never } } {
  try {
    return require('@azure/identity');
  } catch (thrown) {
    throw missing('@azure/identity', 'Azure with no connection string, key or SAS token', thrown);
  }
}

function missing(name: string, use: string, cause: unknown): RowcastError {
  const reason = `${use} needs a package that did not load. Install it: npm install ${name}`;
  return new RowcastError('MISSING_DEPENDENCY', reason, { cause });
}
