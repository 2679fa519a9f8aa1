import { unlessMissing, type Bucket, type ObjectHeaders } from './bucket.js';

export interface Multipart {
  bucket: Bucket;
  key: string;
  uploadId: string;
}

export interface Part {
  partNumber: number;
  size: number;
  etag?: string;
}

export const addressOf = ({
  bucket,
  key,
  uploadId,
}: Multipart): { Bucket: string; Key: string; UploadId: string } => ({
  Bucket: bucket.name,
  Key: key,
  UploadId: uploadId,
});

export async function startMultipart(
  bucket: Bucket,
  key: string,
  headers?: ObjectHeaders,
): Promise<Multipart> {
  const { client, sdk } = await bucket.connect();
  const { UploadId = '' } = await client.send(
    new sdk.CreateMultipartUploadCommand({ Bucket: bucket.name, Key: key, ...headers }),
  );
  return { bucket, key, uploadId: UploadId };
}

/** Undefined once the upload has been joined or aborted. */
export async function listParts(upload: Multipart): Promise<Part[] | undefined> {
  const { client, sdk } = await upload.bucket.connect();
  const parts: Part[] = [];
  for (let PartNumberMarker: string | undefined; ;) {
    const reply = await unlessMissing(
      client.send(new sdk.ListPartsCommand({ ...addressOf(upload), PartNumberMarker })),
    );
    if (!reply) return undefined;
    for (const { PartNumber = 0, Size = 0, ETag } of reply.Parts ?? [])
      parts.push({ partNumber: PartNumber, size: Size, etag: ETag });
    if (!reply.IsTruncated) return parts;
    PartNumberMarker = reply.NextPartNumberMarker;
  }
}

export async function joinParts(upload: Multipart, parts: Part[]): Promise<void> {
  const { client, sdk } = await upload.bucket.connect();
  const Parts = parts.map((part) => ({ PartNumber: part.partNumber, ETag: part.etag }));
  await client.send(
    new sdk.CompleteMultipartUploadCommand({ ...addressOf(upload), MultipartUpload: { Parts } }),
  );
}

export async function abortMultipart(upload: Multipart): Promise<void> {
  const { client, sdk } = await upload.bucket.connect();
  await unlessMissing(client.send(new sdk.AbortMultipartUploadCommand(addressOf(upload))));
}
