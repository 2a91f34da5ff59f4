// What the browser runs. It posts its findings to the server that it came from.
import { Encodable, Field, t } from 'rowcast';
import { memory, readArrow, readParquet, toParquet, writeParquet } from 'rowcast/files';

@Encodable()
class Photo {
  @Field(t.int) id!: number;
  @Field(t.binary) bytes!: Uint8Array;
}

const summary = (photos: Photo[]) => photos.map((photo) => [photo instanceof Photo, photo.id, photo.bytes.at(-1)]);
const post = (path: string, body) => fetch(path, { method: 'POST', body });

async function findings(origins: Record<string, string>) {
  const headers = { 'x-api-key': 'made-up-secret' };
  const photos = await readParquet(await (await fetch('/gzip.parquet')).blob(), Photo).toArray();
  const read = async (url: string, options = {}) => summary(await readParquet(url, Photo, options).toArray());
  for (const compression of ['snappy', 'zstd', 'gzip'] as const) {
    await post(`/written/${compression}`, await toParquet(Photo, photos, { compression }));
  }
  const storage = memory();
  await writeParquet('folder', Photo, photos, { storage, partitionBy: ['id'] });
  const inWorker = new Promise((resolve) => (new Worker('/page.js').onmessage = ({ data }) => resolve(data)));
  return {
    read: {
      blob: summary(photos),
      ownOrigin: await read(`${location.origin}/zstd.parquet`, { headers }),
      otherOrigin: await read(`${origins.open}/zstd.parquet`),
      hiddenHeaders: await read(`${origins.terse}/zstd.parquet`),
      redirected: await read(`${location.origin}/moved`, { headers }),
      stream: summary(await readArrow((await fetch('/photos.arrows')).body!, Photo).toArray()),
      folder: await read('folder', { storage }),
      worker: await inWorker,
    },
    refused: await Promise.all(['a.parquet', 's3://lake/a'].map((where) => read(where).catch(({ code }) => code))),
  };
}

if (typeof document === 'undefined') {
  void readParquet(`${location.origin}/gzip.parquet`, Photo).toArray().then(summary, String).then(postMessage);
} else {
  void findings(Object.fromEntries(new URLSearchParams(location.search)))
    .catch((error) => ({ error: error.stack }))
    .then((found) => post('/findings', JSON.stringify(found)));
}
