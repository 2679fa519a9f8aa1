import { HOUR } from '../../contract/limits.js';
import { Problem } from '../../contract/problem.js';
import type { UploadMode, UploadRequest, UploadTarget } from '../../contract/upload.js';
import { iso, type FileFields, type Sending, type UploadTerms } from '../../rules/file/record.js';
import type { Needs } from '../services/services.js';

/** What a mode looks at in a request. */
export type ModeRequest = Pick<UploadRequest, 'mode' | 'redirect'> & { files: { size?: number }[] };

export type Storing = Needs<'storage'>;

export type SendingBy<Name extends UploadMode> = Extract<Sending, { mode: Name }>;

/** The steps of one way to send a file's bytes. */
export interface Mode<Name extends UploadMode> {
  /** Milliseconds until an upload that has not arrived is refused. */
  timeToUpload: number;
  /** The largest file that S3 takes this way. */
  mostBytes: number;
  /** Throws where the request as a whole does not fit the mode. */
  checkRequest(request: ModeRequest): void;
  /** Sets up whatever the bytes need, and gives what the record is to remember of that. */
  begin(
    services: Storing,
    file: FileFields,
    asked: { size?: number; redirect?: string },
  ): Promise<SendingBy<Name>>;
  /** Where and how to send the bytes. A file that has been settled has no `upload` any more. */
  target(
    services: Storing,
    file: FileFields,
    upload?: UploadTerms & SendingBy<Name>,
  ): Promise<UploadTarget>;
  /** Where the mode has it, whether any size may arrive. Otherwise only the declared one may. */
  takesAnySize?(sending: SendingBy<Name>): boolean;
  /** Undoes `begin`, where that leaves anything behind. */
  abandon?(services: Storing, file: FileFields, sending: SendingBy<Name>): Promise<void>;
}

export const UPLOAD_URL_SECONDS = HOUR / 1000;

/** How long a URL is signed for: an hour, but not past the upload's deadline. */
export function urlLife(now: number, deadline = Infinity): { seconds: number; expiresAt: string } {
  const seconds = Math.max(1, Math.min(UPLOAD_URL_SECONDS, Math.floor((deadline - now) / 1000)));
  return { seconds, expiresAt: iso(now - (now % 1000) + seconds * 1000) };
}

/** Only a form has a page to go back to. */
export function refuseRedirect({ redirect }: ModeRequest): void {
  if (!redirect) return;
  throw new Problem('invalid_request', 'redirect goes with the mode "form" only.', {
    param: 'redirect',
  });
}
