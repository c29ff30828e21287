// All that is used of the client. It is loaded with the first request, so only where a bucket is set.
export {
  GetObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
export type {
  ListObjectsV2Output,
  ListObjectsV2Request,
  S3ServiceException,
} from '@aws-sdk/client-s3';
