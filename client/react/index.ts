export { Dropzone, UploadButton, type UploaderProps } from './Uploaders.js';
export { Picture, type PictureProps } from './Picture.js';
export { UploadList, type UploadListProps, type Wording } from './UploadList.js';
export { useFiles, type Files } from './use-files.js';
export { useUpload, type UploadSettings, type UploadState, type Uploads } from './use-upload.js';
